/*@ requires 0 <= n <= len(a);
    requires \forall integer j, k; 0 <= j <= k < n ==> a[j] <= a[k];
    ensures \result >= 0 ==> \result < n && a[\result] == key;
    ensures \result < 0 ==> \forall integer j; 0 <= j < n ==> a[j] != key; */
int binary_search(int n, int key, const int a[]) {
  int low = 0, high = n;
  /*@ loop invariant 0 <= low <= high <= n;
      loop invariant \forall integer j; 0 <= j < low ==> a[j] < key;
      loop invariant \forall integer j; high <= j < n ==> a[j] > key;
      loop variant high - low; */
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (a[middle] == key) return middle;
    if (a[middle] < key) low = middle + 1;
    else high = middle;
  }
  return -1;
}
