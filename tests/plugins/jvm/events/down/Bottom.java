package down;

public class Bottom extends up.Top.Middle {
    int hidden() { return 2; }
    public int reopened() { return 30; }
}
