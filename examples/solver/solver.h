/* A plain solver of the paper's isotropic problem. It shares no code with nnecvm. */

#ifndef SOLVER_H
#define SOLVER_H

/* The kinds of oxygen, by their bonds to Si. */
enum { FO, NBO, BO };
enum { SITE_CLASSES = 7, MOST_CLASSES = 1000 };

/* The vacancy, and then the classes of the paper's Table I. */
extern const char *const SITE_NAMES[SITE_CLASSES];

/* A class of pairs on a face diagonal, described by one of its members. */
typedef struct {
    int size;      /* δ, the ordered pairs in it */
    int site[2];   /* the site class at each end */
    int kind[2];
    int row[2];    /* the row of M at each end */
    int shares_si;
} PairClass;

typedef struct {
    int site_size[SITE_CLASSES]; /* σ */
    int site_kind[SITE_CLASSES];
    int rows, row_size[80], row_site[80];
    int classes;                 /* the first is the pair of vacancies */
    PairClass pair[MOST_CLASSES];
} Lattice;

/* All energies are in kT. */
typedef struct {
    double x, k;
    double site[SITE_CLASSES];
    double contact;
    double shared_bo_nbo;
    double pair[MOST_CLASSES];   /* the whole energy of a class, where has_pair is set */
    int has_pair[MOST_CLASSES];
} Problem;

typedef struct {
    double g, theta, occupancy;
    double share[SITE_CLASSES];  /* of the oxygens; the vacancy's is τ = 1/θ − 1 */
} Minimum;

const Lattice *lattice(void);
/* The class of a pair such as "Si+++.M+x 0"; −1 if there is none. */
int class_named(const char *name);
Minimum solve(const Problem *problem);

#endif
