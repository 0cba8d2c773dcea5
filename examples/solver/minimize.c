/* The least g, in the variables of proofs/variables.md:
 *
 *     g = 6 Σ δ (U·E + E ln E) − 11 Σ σ s ln s + H(t, v).
 *
 * At given shares p = σ·s, the best pairs are E = exp(φ + φ′ − U), with a potential φ for each row
 * of M. The rest of g is concave in the shares. So each step of a descent replaces that part by its
 * tangent, and takes a Newton step toward the minimum of the convex problem that is left. */

#include "solver.h"
#include <math.h>
#include <string.h>

#define PAIR_WEIGHT 6.0
#define SITE_WEIGHT 11.0
/* A share this small in its logarithm stands for 0. */
#define EMPTY (-50.0)

enum { MOST_ROWS = 32, MOST_UNKNOWNS = MOST_ROWS + SITE_CLASSES + 2, MOST_STEPS = 1500 };

/* A problem, with only the rows and the classes that its composition allows. */
typedef struct {
    double k, energy[MOST_CLASSES];
    int rows, row_index[80], row_class[MOST_ROWS];
    double row_weight[MOST_ROWS], kernel[MOST_ROWS][MOST_ROWS];
    int classes, site[SITE_CLASSES];
    int species;
    double bonds[2][SITE_CLASSES], total_bonds[2];
} System;

/* The unknowns are φ by row, then ln p by class, and then μ by species. */
typedef double Unknowns[MOST_UNKNOWNS];

static double x_log_x(double p) { return p > 0 ? p * log(p) : 0; }

/* Eq. (126), with the contact and the shared energy. */
static double pair_energy(const Problem *problem, int index) {
    const PairClass *pair = &lattice()->pair[index];
    const int *kind = pair->kind;
    if (problem->has_pair[index]) return problem->pair[index];
    double energy = (problem->site[pair->site[0]] + problem->site[pair->site[1]]) / 12;
    if (!pair->site[0] || !pair->site[1]) return energy;
    if (!pair->shares_si) energy += problem->contact;
    if (pair->shares_si && kind[0] + kind[1] == BO + NBO) energy += problem->shared_bo_nbo;
    return energy;
}

static void set_up(System *system, const Problem *problem) {
    const Lattice *all = lattice();
    const double x = problem->x;
    /* Eqs. (128) and (129): the bonds of an oxygen to Si, and to M. */
    const double totals[2] = {4 * x / (1 + x), 2 * (1 - x) / (1 + x)};
    int place[SITE_CLASSES];
    memset(system, 0, sizeof *system);
    system->k = problem->k;
    for (int site = 0; site < SITE_CLASSES; site++) {
        int kind = all->site_kind[site];
        int is_absent = site && ((kind != FO && totals[0] == 0) || (kind != BO && totals[1] == 0));
        place[site] = is_absent ? -1 : system->classes;
        if (!is_absent) system->site[system->classes++] = site;
    }
    for (int species = 0; species < 2; species++) {
        if (totals[species] == 0) continue;
        for (int j = 1; j < system->classes; j++) {
            int to_silicon = all->site_kind[system->site[j]];
            system->bonds[system->species][j] = species ? 2 - to_silicon : to_silicon;
        }
        system->total_bonds[system->species++] = totals[species];
    }
    for (int row = 0; row < all->rows; row++) {
        int site = all->row_site[row];
        system->row_index[row] = place[site] < 0 ? -1 : system->rows;
        if (place[site] < 0) continue;
        system->row_class[system->rows] = place[site];
        system->row_weight[system->rows++] = (double)all->row_size[row] / all->site_size[site];
    }
    for (int index = 1; index < all->classes; index++) {
        const PairClass *pair = &all->pair[index];
        int a = system->row_index[pair->row[0]], b = system->row_index[pair->row[1]];
        if (a < 0 || b < 0) continue;
        system->energy[index] = pair_energy(problem, index);
        double weight = pair->size * exp(-system->energy[index]);
        system->kernel[a][b] += weight / 2;
        system->kernel[b][a] += weight / 2;
    }
}

/* The decic, Eq. (119), by bisection. The unknown is ln z, where z = v − 2t. */
static double decic_root(double tau, double k) {
    double low = -k - 200, high = 50;
    for (int step = 0; step < 62; step++) {
        double log_z = (low + high) / 2, y = exp(log_z) + 2 * tau;
        double faces = log_z < 0 ? log(y + 2) - log_z : log1p(2 * (1 + tau) * exp(-log_z));
        double slope = k - 3 * faces + 9 * log1p(2 / y) - 7 * log1p(1 / (y + 1));
        *(slope < 0 ? &low : &high) = log_z;
    }
    return low;
}

/* H(t, v), with each logarithm taken relative to ln v, so that a thin gas keeps its digits. */
static double volume_term(double tau, double z, double k) {
    double y = z + 2 * tau, v = y + 2;
    double faces = z > 1e-300 ? z * log1p(2 * (1 + tau) / z) : 0;
    double edges = y > 1e-300 ? y * log1p(2 / y) : 0;
    return k * v - 3 * faces + 9 * edges - 7 * (y + 1) * log1p(1 / (y + 1)) + (5 - 6 * tau) * log(v);
}

static Minimum evaluate(const System *system, const Unknowns at) {
    const Lattice *all = lattice();
    Minimum state = {0};
    for (int j = 0; j < system->classes; j++) state.share[system->site[j]] = exp(at[system->rows + j]);
    const double tau = state.share[0], z = exp(decic_root(tau, system->k));
    state.theta = 1 / (1 + tau);
    state.occupancy = 1 / (z + 2 * tau + 2);
    state.g = volume_term(tau, z, system->k);
    for (int site = 1; site < SITE_CLASSES; site++) {
        double size = all->site_size[site];
        state.g -= SITE_WEIGHT * size * x_log_x(state.share[site] / size);
    }
    for (int index = 1; index < all->classes; index++) {
        const PairClass *pair = &all->pair[index];
        int a = system->row_index[pair->row[0]], b = system->row_index[pair->row[1]];
        if (a < 0 || b < 0) continue;
        double energy = system->energy[index], mass = exp(at[a] + at[b] - energy);
        state.g += PAIR_WEIGHT * pair->size * (energy * mass + x_log_x(mass));
    }
    return state;
}

/* The derivative of the concave part of g by each share. */
static void tangent(const System *system, const Unknowns at, double slopes[]) {
    for (int j = 0; j < system->classes; j++) {
        double log_share = fmax(at[system->rows + j], EMPTY);
        double size = lattice()->site_size[system->site[j]];
        slopes[j] = j ? -SITE_WEIGHT * (log_share - log(size) + 1)
                      : -6 * (fmax(decic_root(exp(log_share), system->k), 3 * EMPTY) + 1);
        /* A multiple of p ln p is moved to the convex part, which then fixes every share. */
        slopes[j] -= log_share;
    }
}

/* Gaussian elimination. The last column holds the right side, and then the solution. */
static void eliminate(int n, double matrix[][MOST_UNKNOWNS + 1]) {
    for (int column = 0; column < n; column++) {
        int pivot = column;
        for (int i = column; i < n; i++)
            if (fabs(matrix[i][column]) > fabs(matrix[pivot][column])) pivot = i;
        for (int j = column; j <= n; j++) {
            double entry = matrix[pivot][j];
            matrix[pivot][j] = matrix[column][j];
            matrix[column][j] = entry;
        }
        for (int i = column + 1; i < n; i++) {
            double factor = matrix[i][column] / matrix[column][column];
            for (int j = column; j <= n; j++) matrix[i][j] -= factor * matrix[column][j];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++) matrix[i][n] -= matrix[i][j] * matrix[j][n];
        matrix[i][n] /= matrix[i][i];
    }
}

/* One Newton step on the convex problem. Returns the largest residual before it. */
static double newton_step(const System *system, const double slopes[], Unknowns at) {
    const int shares = system->rows, potentials = shares + system->classes;
    const int n = potentials + system->species;
    double matrix[MOST_UNKNOWNS][MOST_UNKNOWNS + 1] = {{0}}, factor[MOST_UNKNOWNS];
    for (int i = 0; i < potentials; i++) factor[i] = exp(at[i]);
    /* Eq. (106): the pairs of a row add up to its part of its class. */
    for (int a = 0; a < system->rows; a++) {
        int share = shares + system->row_class[a];
        double sum = 0, weight = system->row_weight[a];
        for (int b = 0; b < system->rows; b++) sum += matrix[a][b] = system->kernel[a][b] * factor[b];
        for (int b = 0; b < system->rows; b++) matrix[a][b] /= sum;
        matrix[a][a] += 1 + 1e-9;
        matrix[a][share] = -1;
        matrix[a][n] = at[a] + log(sum / weight) - at[share];
        matrix[share][a] = weight;
        matrix[share][n] += weight * (at[a] + 0.5);
    }
    /* g is stationary in each share. */
    for (int j = 0; j < system->classes; j++) {
        matrix[shares + j][shares + j] = 1 / (2 * PAIR_WEIGHT);
        matrix[shares + j][n] += (slopes[j] + at[shares + j]) / (2 * PAIR_WEIGHT);
    }
    /* Eq. (101): the bonds to each species add up. */
    for (int species = 0; species < system->species; species++) {
        const double *bonds = system->bonds[species];
        double sum = 0, *balance = matrix[potentials + species];
        for (int j = 0; j < system->classes; j++) sum += bonds[j] * factor[shares + j];
        balance[n] = log(sum / system->total_bonds[species]);
        for (int j = 0; j < system->classes; j++) {
            balance[shares + j] = bonds[j] * factor[shares + j] / sum;
            matrix[shares + j][potentials + species] = bonds[j];
            matrix[shares + j][n] += bonds[j] * at[potentials + species];
        }
    }
    double residual = 0, length = 0;
    for (int i = 0; i < n; i++) residual = fmax(residual, fabs(matrix[i][n]));
    eliminate(n, matrix);
    for (int i = 0; i < n; i++) length = fmax(length, fabs(matrix[i][n]));
    for (int i = 0; i < n; i++) at[i] -= matrix[i][n] * fmin(1, 3 / length);
    return residual;
}

/* Descends from these shares, to a residual of `tolerance`. */
static void descend(const System *system, Unknowns at, double tolerance) {
    double slopes[SITE_CLASSES];
    tangent(system, at, slopes);
    for (int step = 0; step < 100 && newton_step(system, slopes, at) > 1e-2; step++) {}
    for (int step = 0; step < MOST_STEPS; step++) {
        tangent(system, at, slopes);
        if (!(newton_step(system, slopes, at) > tolerance)) return;
    }
}

/* The same point, with its constraints met to rounding. */
static Minimum settled(const System *system, Unknowns at) {
    double slopes[SITE_CLASSES], residual = 1;
    tangent(system, at, slopes);
    for (int step = 0; step < 50 && residual > 1e-11; step++) residual = newton_step(system, slopes, at);
    return residual < 1e-9 ? evaluate(system, at) : (Minimum){.g = INFINITY};
}

/* The starts are a melt, a gas and close packing, each with Si-O-Si of either angle or of both. */
Minimum solve(const Problem *problem) {
    static const double LOG_TAU[] = {-0.7, 0, -8}, LOG_BRIDGES[][2] = {{0, 0}, {0, -8}, {-8, 0}};
    static System system;
    Minimum best = {.g = INFINITY};
    set_up(&system, problem);
    for (int start = 0; start < 9; start++) {
        Unknowns at = {0};
        for (int j = 0; j < system.classes; j++) {
            int site = system.site[j];
            double log_bridges = site == 1 || site == 2 ? LOG_BRIDGES[start / 3][site - 1] : 0;
            at[system.rows + j] = site ? log_bridges - 1 : LOG_TAU[start % 3];
        }
        descend(&system, at, 1e-8);
        Minimum found = settled(&system, at);
        if (found.g < best.g) best = found;
    }
    return best;
}
