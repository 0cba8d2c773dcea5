/* The configurations of a site, the admissible pairs on a face diagonal, and their classes. */

#include "solver.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SILICONS = 8, PLACES = 14, MOST_STATES = 100 };

const char *const SITE_NAMES[SITE_CLASSES] = {
    "vacancy", "Si-O-Si_109", "Si-O-Si_180", "Si-O-M_55", "Si-O-M_125", "M-O-M_90", "M-O-M_180",
};

/* Coordinates are doubled. The far end of the diagonal lies at (2, 2, 0). */
static const int PLACE[PLACES][3] = {
    {1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1}, {-1, 1, 1}, {-1, 1, -1}, {-1, -1, 1},
    {-1, -1, -1}, {2, 0, 0}, {-2, 0, 0}, {0, 2, 0}, {0, -2, 0}, {0, 0, 2}, {0, 0, -2},
};
static const char *const PLACE_NAMES[PLACES] = {
    "Si+++", "Si++-", "Si+-+", "Si+--", "Si-++", "Si-+-", "Si--+",
    "Si---", "M+x", "M-x", "M+y", "M-y", "M+z", "M-z",
};
static const int FAR[3] = {2, 2, 0};

/* The two places that each state holds. State 0 is the vacancy. */
static int states = 1, ligands[MOST_STATES][2] = {{-1, -1}};
static int class_of[MOST_STATES][MOST_STATES];

static int holds(int state, int place) {
    return ligands[state][0] == place || ligands[state][1] == place;
}

/* Whether two ligands exclude each other. The second is bonded to the far end, if `apart`. */
static int clash(int a, int b, int apart) {
    int squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        int step = PLACE[a][axis] - PLACE[b][axis] - apart * FAR[axis];
        squared += step * step;
    }
    if (a < SILICONS && b < SILICONS) return squared / 4 % 4 == 1;
    return squared == 0;
}

/* Places 0 and 1 of the near end are places 6 and 7 of the far one. */
static int admissible(int near, int far) {
    if (holds(near, 0) != holds(far, 6) || holds(near, 1) != holds(far, 7)) return 0;
    for (int i = 0; i < 2 && near && far; i++)
        for (int j = 0; j < 2; j++)
            if (clash(ligands[near][i], ligands[far][j], 1)) return 0;
    return 1;
}

/* The isometries that keep the diagonal: 1 swaps x and y, 2 mirrors z, and 4 turns it around. */
static int moved_place(int place, int isometry) {
    const int *p = PLACE[place], sign = isometry & 4 ? -1 : 1, swap = isometry & 1;
    const int image[3] = {sign * p[swap], sign * p[!swap], isometry & 2 ? -p[2] : p[2]};
    int found = 0;
    while (memcmp(PLACE[found], image, sizeof image)) found++;
    return found;
}

static int moved(int state, int isometry) {
    if (state == 0) return 0;
    int a = moved_place(ligands[state][0], isometry), b = moved_place(ligands[state][1], isometry);
    int image = 1;
    while (!holds(image, a) || !holds(image, b)) image++;
    return image;
}

/* Table I: by the bonds to Si, and then by the angle between the two bonds. */
static int site_class(int state) {
    if (state == 0) return 0;
    const int *a = PLACE[ligands[state][0]], *b = PLACE[ligands[state][1]];
    int metals = (ligands[state][0] >= SILICONS) + (ligands[state][1] >= SILICONS);
    int product = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    return 1 + 2 * metals + (product < -1);
}

static void add_sites(Lattice *all, int row_of[]) {
    for (int a = 0; a < PLACES; a++)
        for (int b = a + 1; b < PLACES; b++)
            if (!clash(a, b, 0)) {
                ligands[states][0] = a;
                ligands[states++][1] = b;
            }
    for (int state = 0; state < states; state++) {
        int first = state, site = site_class(state);
        for (int isometry = 1; isometry < 4; isometry++)
            if (moved(state, isometry) < first) first = moved(state, isometry);
        row_of[state] = first == state ? all->rows++ : row_of[first];
        all->row_size[row_of[state]]++;
        all->row_site[row_of[state]] = site;
        all->site_size[site]++;
        all->site_kind[site] = site ? BO - (site - 1) / 2 : -1;
    }
}

static void add_class(Lattice *all, const int row_of[], int near, int far) {
    PairClass *pair = &all->pair[all->classes];
    const int ends[2] = {near, moved(far, 4)};
    for (int end = 0; end < 2; end++) {
        pair->site[end] = site_class(ends[end]);
        pair->kind[end] = all->site_kind[pair->site[end]];
        pair->row[end] = row_of[ends[end]];
    }
    pair->shares_si = holds(near, 0) || holds(near, 1);
    for (int isometry = 0; isometry < 8; isometry++) {
        int u = moved(near, isometry), w = moved(far, isometry);
        int *member = isometry & 4 ? &class_of[w][u] : &class_of[u][w];
        pair->size += *member < 0;
        *member = all->classes;
    }
    all->classes++;
}

const Lattice *lattice(void) {
    static Lattice all;
    if (all.classes) return &all;
    int row_of[MOST_STATES];
    add_sites(&all, row_of);
    memset(class_of, -1, sizeof class_of);
    for (int near = 0; near < states; near++)
        for (int far = 0; far < states; far++)
            if (class_of[near][far] < 0 && admissible(near, far))
                add_class(&all, row_of, near, far);
    return &all;
}

static int state_named(const char *name) {
    for (int state = 1; state < states; state++)
        if (strstr(name, PLACE_NAMES[ligands[state][0]]) &&
            strstr(name, PLACE_NAMES[ligands[state][1]]))
            return state;
    return 0;
}

int class_named(const char *name) {
    char near[32], far[32];
    lattice();
    if (sscanf(name, "%31s %31s", near, far) != 2) return -1;
    return class_of[state_named(near)][state_named(far)];
}
