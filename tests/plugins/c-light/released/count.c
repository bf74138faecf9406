/*@ book "specs";
    requires 0 < n <= len(a);
    ensures \result == occurrences(n, key, a); */
int count(int n, int key, const int a[]) {
  int found = 0;
  for (int i = 0; i < n; i++)
    if (a[i] == key) found++;
  return found;
}
