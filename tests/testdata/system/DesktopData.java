// uses: Report
// flags: -Djava.awt.headless=true
import java.awt.*;
import java.awt.geom.AffineTransform;
import java.awt.image.BufferedImage;
import java.io.*;
import javax.imageio.ImageIO;

/** The classes of AWT that only hold data work without its native code. */
public class DesktopData {
    public static void main(String[] args) throws IOException {
        Rectangle both = new Rectangle(1, 2, 3, 4).union(new Rectangle(new Point(9, 9), new Dimension(1, 1)));
        Report.show("shapes", both, new Insets(1, 2, 3, 4), AffineTransform.getScaleInstance(2, 3).createTransformedShape(both).getBounds());
        Report.show("colours", Color.RED.darker(), Color.getHSBColor(0.3f, 0.5f, 0.7f));
        for (int type : new int[] {BufferedImage.TYPE_INT_ARGB, BufferedImage.TYPE_3BYTE_BGR, BufferedImage.TYPE_USHORT_565_RGB, BufferedImage.TYPE_BYTE_BINARY}) {
            BufferedImage image = new BufferedImage(3, 2, type);
            image.setRGB(1, 1, 0xffe0c0a0);
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            ImageIO.write(image, "png", file);
            Report.show("pixels", type, ImageIO.read(new ByteArrayInputStream(file.toByteArray())).getRGB(0, 0, 3, 2, null, 0, 3));
        }
    }
}
