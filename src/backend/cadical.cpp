// CaDiCaL throws when it runs out of memory, and an exception must not cross into Rust.
// These are the calls of its C interface that allocate.

#include <cstddef>

extern "C" {

void *ccadical_init();
void ccadical_set_option(void *solver, const char *name, int value);
void ccadical_add(void *solver, int literal);
void ccadical_assume(void *solver, int literal);
int ccadical_solve(void *solver);
int ccadical_val(void *solver, int literal);
int ccadical_failed(void *solver, int literal);

// Null if there is no memory.
void *worldviews_cadical_new(bool strengthens) {
    try {
        void *solver = ccadical_init();
        ccadical_set_option(solver, "otfs", strengthens);
        return solver;
    } catch (...) {
        return nullptr;
    }
}

// Adds clauses, each followed by 0. False if there is no memory.
bool worldviews_cadical_add(void *solver, const int *literals, size_t count) {
    try {
        for (size_t index = 0; index < count; ++index) ccadical_add(solver, literals[index]);
        return true;
    } catch (...) {
        return false;
    }
}

// 10 with a model, 20 with a refutation, 0 if it gave up, and -1 if there is no memory.
// The first look at a result allocates too, so that is taken here.
int worldviews_cadical_solve(void *solver, const int *assumptions, size_t count) {
    try {
        for (size_t index = 0; index < count; ++index) ccadical_assume(solver, assumptions[index]);
        int status = ccadical_solve(solver);
        if (status == 10) ccadical_val(solver, 1);
        if (status == 20 && count > 0) ccadical_failed(solver, assumptions[0]);
        return status;
    } catch (...) {
        return -1;
    }
}
}
