// What the library does about the process that has loaded it. See process.c.
#ifndef SQLSKETCH_PROCESS_H
#define SQLSKETCH_PROCESS_H

extern int sk_forked; // set in a child process, where Go can't run

void sk_enter(void); // comes before each call into Go
void sk_restore_limits(void);
void sk_stay_loaded(void);

#endif
