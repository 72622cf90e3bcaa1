/* The C interface to the host-model call, Solver::advance. smolcore.f90 declares it for Fortran.
 *
 * No exception leaves these functions. Those that can fail return a status, and write the cause to
 * `message`, which is NULL or has room for SMOLCORE_MESSAGE_SIZE characters. */

#ifndef SMOLCORE_SMOLCORE_H
#define SMOLCORE_SMOLCORE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SMOLCORE_MESSAGE_SIZE = 512 };

enum {
  SMOLCORE_OK = 0,
  SMOLCORE_INVALID_ARGUMENT = 1, /* nothing was changed */
  SMOLCORE_CELLS_FAILED = 2,     /* those cells are as they were, the others advanced */
  SMOLCORE_OUT_OF_MEMORY = 3,
  SMOLCORE_OTHER_ERROR = 4
};

/* A kernel on a grid, with its tables. Calls from several threads take turns. */
typedef struct smolcore_solver smolcore_solver;

/* The rate coefficient K(x, y): symmetric and not negative. It is called on the caller's thread,
 * at the latest in the first smolcore_advance. `context` must last as long as the solver. */
typedef double (*smolcore_kernel)(double x, double y, void* context);

/* Each sets *solver to a new solver, or to NULL on failure. The nodes are:
 *   geometric  x_min 10^(i / per_decade), up to the first at or past x_max
 *   discrete   the clusters unit, 2 unit, ..., n unit
 *   uniform    length / n, 2 length / n, ..., length */
int smolcore_create_geometric(smolcore_solver** solver, smolcore_kernel kernel, void* context,
                              double x_min, double x_max, double per_decade, char* message);
int smolcore_create_discrete(smolcore_solver** solver, smolcore_kernel kernel, void* context,
                             int64_t n, double unit, char* message);
int smolcore_create_uniform(smolcore_solver** solver, smolcore_kernel kernel, void* context,
                            double length, int64_t n, char* message);

/* Frees a solver. NULL is ignored. */
void smolcore_destroy(smolcore_solver* solver);

/* The number of nodes; 0 for NULL. */
int64_t smolcore_size(const smolcore_solver* solver);

/* Writes the size of each node to x, and to weights the number of particles that a value of 1
 * there stands for: a cell's mass is the sum of weights[i] x[i] cell[i]. Either may be NULL. */
void smolcore_nodes(const smolcore_solver* solver, double* x, double* weights);

/* Advances `count` cells in place by dt. A cell is smolcore_size() consecutive values: the number
 * per unit size at each node, or on a discrete grid the number of each cluster.
 *   rates    NULL, or for each cell a factor on the kernel
 *   rtol     the error allowed in the time stepping; 1e-6 is usual
 *   threads  the most to use; 0 for as many as there are cores
 *   failed   NULL, or for each cell a flag that is set to 1 if it was not advanced, else to 0 */
int smolcore_advance(smolcore_solver* solver, double* cells, int64_t count, double dt,
                     const double* rates, double rtol, int threads, int* failed, char* message);

#ifdef __cplusplus
}
#endif

#endif
