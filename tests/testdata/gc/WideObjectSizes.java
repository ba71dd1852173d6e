// tare-only
// tare-flags: -XX:-UseHeaderlessObjects
// uses: Report Heap Scale
// tare-flags: -Xmx256m
// modes: wide
/** The header is still 4 bytes when references take 8. */
public class WideObjectSizes {
    static class OneInt { int a; }
    static class Cell { Object head, tail; int size; }

    public static void main(String[] args) {
        Report.show("int", Scale.bytesEach(i -> new OneInt())); // expect: int: 8
        Report.show("cell", Scale.bytesEach(i -> new Cell())); // expect: cell: 24
        Report.show("Object[4]", Scale.bytesEach(i -> new Object[4])); // expect: Object[4]: 40
    }
}
