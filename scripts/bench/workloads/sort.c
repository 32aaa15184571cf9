/* Branches that follow the data, recursion, and calls through a pointer. */
#include <stdlib.h>
#include "workload.h"

#define COUNT 4000
static int values[COUNT];

static void quicksort(int *a, int count)
{
    while (count > 8) {
        int pivot = a[count / 2], i = 0, j = count - 1;
        for (;; i++, j--) {
            while (a[i] < pivot) i++;
            while (a[j] > pivot) j--;
            if (i >= j) break;
            int kept = a[i];
            a[i] = a[j];
            a[j] = kept;
        }
        quicksort(a, i);
        a += i;
        count -= i;
    }
    for (int i = 1; i < count; i++) {
        int value = a[i], j = i;
        for (; j > 0 && a[j - 1] > value; j--) a[j] = a[j - 1];
        a[j] = value;
    }
}

static int compare(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int main(void)
{
    uint32_t seed = 1, sum = 0;
    for (int round = 0; round < 1200 * SCALE; round++) {
        for (int i = 0; i < COUNT; i++) values[i] = next_random(&seed);
        if (round % 4 == 0) qsort(values, COUNT, sizeof *values, compare);
        else quicksort(values, COUNT);
        sum = sum * 31 + values[round % COUNT];
    }
    return finish(sum);
}
