/* A switch in a loop: a stack machine that counts the steps of Collatz sequences. */
#include "workload.h"

enum { PUSH, GET, PUT, ADD, MULTIPLY, HALVE, AND, DIFFER, JUMP, JUMP_IF_ZERO, STOP };
enum { NUMBER, STEPS };

static const uint8_t program[] = {
    /*  0 */ GET, NUMBER, PUSH, 1, DIFFER, JUMP_IF_ZERO, 40,
    /*  7 */ GET, STEPS, PUSH, 1, ADD, PUT, STEPS,
    /* 14 */ GET, NUMBER, GET, NUMBER, PUSH, 1, AND, JUMP_IF_ZERO, 33,
    /* 23 */ PUSH, 3, MULTIPLY, PUSH, 1, ADD, PUT, NUMBER, JUMP, 0,
    /* 33 */ HALVE, PUT, NUMBER, JUMP, 0, STOP, STOP,
    /* 40 */ STOP,
};

__attribute__((noinline)) static void run(const uint8_t *code, uint32_t *variables)
{
    uint32_t stack[16], *top = stack;
    for (const uint8_t *at = code;;) {
        switch (*at++) {
        case PUSH: *++top = *at++; break;
        case GET: *++top = variables[*at++]; break;
        case PUT: variables[*at++] = *top--; break;
        case ADD: top--, *top += top[1]; break;
        case MULTIPLY: top--, *top *= top[1]; break;
        case HALVE: *top >>= 1; break;
        case AND: top--, *top &= top[1]; break;
        case DIFFER: top--, *top = *top != top[1]; break;
        case JUMP: at = code + *at; break;
        case JUMP_IF_ZERO: at = *top-- ? at + 1 : code + *at; break;
        default: return;
        }
    }
}

int main(void)
{
    uint32_t variables[2] = {0, 0};
    for (int round = 0; round < SCALE; round++)
        for (int start = 1; start < 30000; start++) {
            variables[NUMBER] = start;
            run(program, variables);
        }
    return finish(variables[STEPS]);
}
