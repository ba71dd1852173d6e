// uses: Report Boxes
// flags: --add-opens java.base/java.lang=ALL-UNNAMED
import java.io.*;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Field;

/** Reflection, method handles and serialization take boxes as receivers, arguments and results. */
public class BoxReflection {
    static Object reread(Object value) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    public static void main(String[] args) throws Throwable {
        Object[] boxes = Boxes.all(), copies = (Object[]) reread(boxes);
        var hashCode = MethodHandles.lookup().findVirtual(Object.class, "hashCode", MethodType.methodType(int.class));
        var compareTo = MethodHandles.lookup().findVirtual(Comparable.class, "compareTo", MethodType.methodType(int.class, Object.class));
        for (int i = 0; i < boxes.length; i++) {
            Object box = boxes[i];
            Class<?> type = box.getClass();
            Field value = type.getDeclaredField("value");
            value.setAccessible(true);
            Class<?> primitive = value.getType();
            MethodHandles.Lookup inside = MethodHandles.privateLookupIn(type, MethodHandles.lookup());
            Object array = Array.newInstance(primitive, 1);
            Array.set(array, 0, box);
            long differences = 0;
            for (Object same : new Object[] {value.get(box), inside.unreflectGetter(value).invoke(box), inside.unreflectVarHandle(value).getVolatile(box),
                type.getMethod(primitive.getName() + "Value").invoke(box), type.getMethod("valueOf", primitive).invoke(null, box),
                type.getConstructor(primitive).newInstance(box), Array.get(array, 0), type.cast(box)}) {
                differences = differences << 1 | (same.getClass() == type && Boxes.bits(same) == Boxes.bits(box) ? 0 : 1);
            }
            Report.show(Boxes.name(box), differences, Boxes.name(copies[i]), hashCode.invoke(box), compareTo.invoke(box, copies[i]),
                    Object.class.getMethod("getClass").invoke(box), hashCode.bindTo(box).invoke());
        }
        Report.thrownType("field of another box", () -> {
            Field value = Integer.class.getDeclaredField("value");
            value.setAccessible(true);
            value.get(1L);
        });
        Report.thrownType("method of another box", () -> MethodHandles.lookup().findVirtual(Long.class, "intValue", MethodType.methodType(int.class)).invoke((Object) 1));
        Report.thrownType("copied from", () -> System.arraycopy(1, 0, new int[1], 0, 1));
        Report.thrownType("copied to", () -> System.arraycopy(new int[1], 0, 1.5, 0, 1));
        Report.thrownType("indexed", () -> Array.get('c', 0));
    }
}
