// tare-flags: --enable-preview
// variant: -XX:TieredStopAtLevel=1
import java.io.*;
import java.util.*;

/** Deserialization fills in a value after making it, also once the code that makes it is compiled. */
public class DeserializedBoxes {
    public static void main(String[] args) throws Exception {
        List<Object> boxes = new ArrayList<>();
        for (long i = 1; i <= 300; i++) boxes.addAll(List.of(i << 40, i / 7.0));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(boxes);
        }
        System.out.println(boxes.equals(new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject()));
    }
}
