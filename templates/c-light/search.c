/*@ // How many of the first n cells hold key.
    logic integer occurrences(integer n, integer key, int *a) =
      n <= 0 ? 0 : occurrences(n-1, key, a) + (a[n-1] == key ? 1 : 0); */

/*@ requires 0 <= n && \valid_read(a + (0 .. n-1));
    assigns \nothing;
    ensures \result == occurrences(n, key, a); */
int count(int n, int key, const int a[]) {
  int found = 0;
  for (int i = 0; i < n; i++)
    if (a[i] == key) found++;
  return found;
}

/*@ requires 0 < n && \valid_read(a + (0 .. n-1));
    assigns \nothing;
    ensures 0 <= \result < n;
    ensures \forall integer j; 0 <= j < n ==> a[j] <= a[\result]; */
int index_of_largest(int n, const int a[]) {
  int best = 0;
  for (int i = 1; i < n; i++)
    if (a[i] > a[best]) best = i;
  return best;
}
