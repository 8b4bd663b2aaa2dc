/* Usage: openblas N REPEATS. Prints the kernel's name, the CPU seconds of one
   dpotrf on each triangle, and the log determinant. main.go fills the same matrix. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void dpotrf_(const char *triangle, const int *n, double *a, const int *stride, int *info);
char *openblas_get_corename(void);

static double cpu_seconds(void) {
	struct timespec t;
	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
	if (argc != 3) return 2;
	int n = atoi(argv[1]), repeats = atoi(argv[2]), info = 0;
	size_t size = sizeof(double) * n * n;
	double *source = malloc(size), *a = malloc(size), log_det = 0;
	if (!source || !a) return 1;
	for (int i = 0; i < n * n; i++) source[i] = 1 / (1.0 + abs(i / n - i % n));

	printf("%s", openblas_get_corename());
	for (const char *triangle = "LU"; *triangle; triangle++) {
		double start = 0;
		for (int r = -1; r < repeats; r++) { /* the first is a warm-up */
			if (r == 0) start = cpu_seconds();
			memcpy(a, source, size);
			dpotrf_(triangle, &n, a, &n, &info);
		}
		printf(" %.9g", (cpu_seconds() - start) / repeats);
	}
	for (int i = 0; i < n; i++) log_det += 2 * log(a[i * n + i]);
	printf(" %.17g\n", log_det);
	return info != 0;
}
