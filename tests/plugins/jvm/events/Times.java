class Times {
    static int times(int a, int n) {
        int sum = 0;
        for (int i = 0; i < n; i++) {
            sum += a;
        }
        return sum;
    }
}
