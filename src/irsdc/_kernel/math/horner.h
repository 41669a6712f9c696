/* Sums over the rights of all ages, when each path has a yearly factor y of its own.
 *
 * Row k of `rights` counts worth[k] times, and pays lasting[j] y^(j - k - 1) at each age j > k from
 * `workers` on. The sum of all those payments is a polynomial in y, which Horner's rule takes in
 * one pass. Each loop runs as many strips side by side as AVX2's registers hold.
 *
 * `worth` is NULL where every row counts once, and the loops are compiled apart for that case.
 */
#ifndef IRSDC_HORNER_H
#define IRSDC_HORNER_H

#include "slices.h"

typedef struct {
    const double *rights, *worth, *lasting, *yearly;
    ptrdiff_t workers, ages;
} payments;

ALWAYS_INLINE strip counted_right(const payments *due, int weigh, ptrdiff_t age, int lane) {
    const strip right = strip_at(due->rights + age * LANES + lane);
    return weigh ? strip_multiply(strip_of(due->worth[age]), right) : right;
}

ALWAYS_INLINE void sum_counted(const payments *due, int weigh, lanes_out sum, lanes_out price) {
    /* Workers' rights, carried to the day of retirement. */
    for (int lane = 0; lane < LANES; lane += 8 * STRIP) {
        strip carried[8];
        for (int s = 0; s < 8; s++) carried[s] = strip_of(0.0);
        for (ptrdiff_t age = 0; age < due->workers; age++) {
            for (int s = 0; s < 8; s++) {
                const int first = lane + s * STRIP;
                carried[s] = strip_muladd(carried[s], strip_at(due->yearly + first),
                                          counted_right(due, weigh, age, first));
            }
        }
        for (int s = 0; s < 8; s++) store_strip(sum + lane + s * STRIP, carried[s]);
    }
    for (int lane = 0; lane < LANES; lane += 4 * STRIP) {
        strip y[4], annuity[4], total[4];
        for (int s = 0; s < 4; s++) {
            y[s] = strip_at(due->yearly + lane + s * STRIP);
            annuity[s] = total[s] = strip_of(0.0);
        }
        for (ptrdiff_t age = due->ages - 1; age >= due->workers; age--) {
            for (int s = 0; s < 4; s++) {
                const strip right = counted_right(due, weigh, age, lane + s * STRIP);
                total[s] = strip_muladd(right, annuity[s], total[s]);
                annuity[s] = strip_muladd(annuity[s], y[s], strip_of(due->lasting[age]));
            }
        }
        for (int s = 0; s < 4; s++) {
            double *carried = sum + lane + s * STRIP;
            store_strip(carried, strip_muladd(strip_at(carried), annuity[s], total[s]));
            store_strip(price + lane + s * STRIP, annuity[s]);
        }
    }
}

/* Gives the sum, and the `price` of a right of 1 on the day of retirement. */
NEVER_INLINE void sum_payments(payments due, lanes_out sum, lanes_out price) {
    if (due.worth) sum_counted(&due, 1, sum, price);
    else sum_counted(&due, 0, sum, price);
}

/* p <- p y + constant, for the first four Taylor coefficients of p at y. */
ALWAYS_INLINE void horner_step(strip p[4], strip y, strip constant) {
    for (int order = 3; order > 0; order--) p[order] = strip_muladd(p[order], y, p[order - 1]);
    p[0] = strip_muladd(p[0], y, constant);
}

/* As `sum_counted`. Workers and pensioners share one loop, since neither alone has enough
 * independent work in the registers to keep the multipliers busy. */
ALWAYS_INLINE void expand_counted(const payments *due, int weigh, lanes_out taylor) {
    const ptrdiff_t workers = due->workers, retired = due->ages - workers;
    for (int lane = 0; lane < LANES; lane += STRIP) {
        const strip y = strip_at(due->yearly + lane);
        strip carried[4], annuity[4], total[4];
        for (int m = 0; m < 4; m++) carried[m] = annuity[m] = total[m] = strip_of(0.0);
        for (ptrdiff_t turn = 0; turn < workers || turn < retired; turn++) {
            if (turn < workers) horner_step(carried, y, counted_right(due, weigh, turn, lane));
            if (turn < retired) {
                const ptrdiff_t age = due->ages - 1 - turn;
                const strip right = counted_right(due, weigh, age, lane);
                for (int m = 0; m < 4; m++) total[m] = strip_muladd(right, annuity[m], total[m]);
                horner_step(annuity, y, strip_of(due->lasting[age]));
            }
        }
        for (int m = 0; m < 4; m++) {
            for (int n = 0; n <= m; n++) {
                total[m] = strip_muladd(carried[n], annuity[m - n], total[m]);
            }
            store_strip(taylor + m * LANES + lane, total[m]);
        }
    }
}

/* Row m of `taylor`, for m < 4, is the sum's m-th derivative in y, over m!. */
NEVER_INLINE void expand_payments(payments due, lanes_out taylor) {
    if (due.worth) expand_counted(&due, 1, taylor);
    else expand_counted(&due, 0, taylor);
}

/* Row k of `rows`, for k < count, gains weights[k] * first * factor^(count - k). */
NEVER_INLINE void add_powers(lanes_in weights, ptrdiff_t count, lanes_in first, lanes_in factor,
                             lanes_out rows) {
    for (int lane = 0; lane < LANES; lane += 8 * STRIP) {
        strip power[8];
        for (int s = 0; s < 8; s++) power[s] = strip_at(first + lane + s * STRIP);
        for (ptrdiff_t row = count - 1; row >= 0; row--) {
            for (int s = 0; s < 8; s++) {
                double *place = rows + row * LANES + lane + s * STRIP;
                power[s] = strip_multiply(power[s], strip_at(factor + lane + s * STRIP));
                store_strip(place, strip_muladd(strip_of(weights[row]), power[s], strip_at(place)));
            }
        }
    }
}

#endif
