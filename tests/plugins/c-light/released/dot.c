/*@ book "specs";
    requires 0 <= n <= 2000 && n <= len(a) && n <= len(b);
    requires \forall integer j; 0 <= j < n ==> -1000 <= a[j] <= 1000 && -1000 <= b[j] <= 1000;
    ensures \result == inner_product(n, a, b); */
int dot(int n, const int a[], const int b[]) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}
