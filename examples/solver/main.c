/* The glue for `nnecvm test`: problems in as CSV, and minima out.
 *
 *     cc -O3 -o solver main.c lattice.c minimize.c -lm
 *     nnecvm test --inputs site,contact,shared,temperature,overlaps,classes -- ./solver
 */

#include "solver.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BOLTZMANN 1.380649e-23
#define GAS_CONSTANT 8.31446261815324

enum { MOST_COLUMNS = 512, LONGEST_LINE = 1 << 16 };

static int columns;
static char *names[MOST_COLUMNS], *cells[MOST_COLUMNS];

static int split(char *line, char *parts[]) {
    int count = 0;
    for (char *part = strtok(line, ",\n"); part && count < MOST_COLUMNS; part = strtok(NULL, ",\n"))
        parts[count++] = part;
    return count;
}

/* The cell of this row under `prefix` and `name`. A column that is absent counts as 0. */
static double value(const char *prefix, const char *name) {
    size_t length = strlen(prefix);
    for (int i = 0; i < columns; i++)
        if (!strncmp(names[i], prefix, length) && !strcmp(names[i] + length, name))
            return atof(cells[i]);
    return 0;
}

static Problem problem_of_row(void) {
    Problem problem = {.x = value("", "x"), .k = value("", "k")};
    double kelvin = value("", "T_K"), to_kt = 1;
    if (kelvin > 0) {
        problem.k = value("", "P_Pa") * value("", "cell_volume_m3") / (BOLTZMANN * kelvin);
        to_kt = 1000 / (GAS_CONSTANT * kelvin);
    }
    for (int site = 1; site < SITE_CLASSES; site++)
        problem.site[site] = to_kt * value("site.", SITE_NAMES[site]);
    problem.contact = to_kt * value("contact.", "all");
    problem.shared_bo_nbo = to_kt * value("shared.", "BO-NBO");
    for (int i = 0; i < columns; i++) {
        int index = strncmp(names[i], "pair.", 5) ? -1 : class_named(names[i] + 5);
        if (index < 0) continue;
        problem.pair[index] = to_kt * atof(cells[i]);
        problem.has_pair[index] = 1;
    }
    return problem;
}

int main(void) {
    static char header[LONGEST_LINE], line[LONGEST_LINE];
    if (!fgets(header, sizeof header, stdin)) return 1;
    columns = split(header, names);
    printf("id,g,theta,occupancy");
    for (int site = 1; site < SITE_CLASSES; site++) printf(",%s", SITE_NAMES[site]);
    printf("\n");
    while (fgets(line, sizeof line, stdin) && split(line, cells) == columns) {
        Problem problem = problem_of_row();
        Minimum minimum = solve(&problem);
        printf("%.0f,%.17g", value("", "id"), minimum.g);
        printf(",%.17g,%.17g", minimum.theta, minimum.occupancy);
        for (int site = 1; site < SITE_CLASSES; site++) printf(",%.17g", minimum.share[site]);
        printf("\n");
        fflush(stdout);
    }
    return 0;
}
