/*@ requires 0 <= n <= len(a);
    ensures \forall integer j; 0 <= j < n ==> a[j] == \old(a[n - 1 - j]); */
void reverse(int n, int a[]) {
  for (int i = 0; i < n / 2; i++) {
    int saved = a[i];
    a[i] = a[n - 1 - i];
    a[n - 1 - i] = saved;
  }
}
