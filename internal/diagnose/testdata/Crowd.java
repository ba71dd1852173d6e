// Holds known numbers of instances in each representation, and waits.
public class Crowd {
    record Point(int x, int y) {}
    record Line(Point from, Point to) {}
    enum Colour { RED }
    record Paint(Colour under, Colour over) {}
    record Wall(Paint paint) {}
    static class Pair { Object first, second; }

    static Point[] points = new Point[1024];
    static Line[] lines = {new Line(new Point(1, 2), null)};
    static Wall[] walls = {new Wall(new Paint(Colour.RED, null))};
    static Object buffered = new Point(3, 4);
    static Pair[] pairs = new Pair[5000];

    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 1000; i++) points[i] = new Point(i, i);
        for (int i = 0; i < pairs.length; i++) (pairs[i] = new Pair()).first = (short) i;
        System.out.println("ready");
        Thread.sleep(Long.MAX_VALUE);
    }
}
