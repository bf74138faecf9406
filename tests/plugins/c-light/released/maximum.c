/*@ requires 0 < n <= len(a);
    ensures \forall integer j; 0 <= j < n ==> a[j] <= \result;
    ensures \exists integer j; 0 <= j < n && a[j] == \result; */
int maximum(int n, const int a[]) {
  int best = a[0];
  for (int i = 1; i < n; i++)
    if (a[i] > best) best = a[i];
  return best;
}
