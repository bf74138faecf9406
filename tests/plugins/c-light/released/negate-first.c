/*@ book "specs";
    requires 0 < n <= len(a) && negatable(n, a);
    ensures first_negative(n, \old(a)) < 0 ==> a == \old(a);
    ensures first_negative(n, \old(a)) >= 0 ==>
            a == negated_at(first_negative(n, \old(a)), \old(a)); */
void negate_first(int n, int a[]) {
  for (int i = 0; i < n; i++)
    if (a[i] < 0) {
      a[i] = -a[i];
      break;
    }
}
