/* Next to nothing, for timing start-up. */
#include "workload.h"

int main(void)
{
    return finish(0);
}
