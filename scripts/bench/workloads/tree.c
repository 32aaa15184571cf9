/* Pointers, small recursive functions and the heap: a treap. */
#include <stdlib.h>
#include "workload.h"

typedef struct Node {
    struct Node *child[2];
    uint32_t key, rank;
} Node;

static Node *merge(Node *low, Node *high)
{
    if (!low || !high) return low ? low : high;
    if (low->rank > high->rank) return low->child[1] = merge(low->child[1], high), low;
    return high->child[0] = merge(low, high->child[0]), high;
}

/* Adds the key, or removes it if it is there. */
static Node *toggle(Node *node, uint32_t key, uint32_t rank)
{
    if (!node) {
        node = calloc(1, sizeof *node);
        node->key = key;
        node->rank = rank;
        return node;
    }
    if (key == node->key) {
        Node *rest = merge(node->child[0], node->child[1]);
        free(node);
        return rest;
    }
    int side = key > node->key;
    Node *child = node->child[side] = toggle(node->child[side], key, rank);
    if (!child || child->rank <= node->rank) return node;
    node->child[side] = child->child[!side];
    child->child[!side] = node;
    return child;
}

static uint32_t weigh(const Node *node, int depth)
{
    return node ? node->key * depth + weigh(node->child[0], depth + 1) + weigh(node->child[1], depth + 1) : 0;
}

int main(void)
{
    uint32_t seed = 1, sum = 0;
    Node *root = 0;
    for (int round = 0; round < 3000 * SCALE; round++) {
        for (int i = 0; i < 400; i++) {
            uint32_t key = next_random(&seed) >> 13;
            root = toggle(root, key, next_random(&seed));
        }
        sum += weigh(root, 1);
    }
    return finish(sum);
}
