// uses: Report
// flags: -Djava.util.prefs.userRoot=.
import java.io.*;
import java.nio.file.*;
import java.security.*;
import java.util.*;
import java.util.logging.*;
import java.util.prefs.Preferences;
import javax.xml.parsers.DocumentBuilderFactory;

/** Parts of the library that reach the system through files: entropy, logs, preferences and XML. */
public class Services {
    public static void main(String[] args) throws Exception {
        SecureRandom random = new SecureRandom();
        Report.show("random", random.getAlgorithm(), random.nextLong() != random.nextLong(), random.generateSeed(4).length, UUID.randomUUID().version());
        Report.show("digest", HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(new byte[100])));

        FileHandler handler = new FileHandler("log.xml");
        Logger logger = Logger.getAnonymousLogger();
        logger.setUseParentHandlers(false);
        logger.addHandler(handler);
        logger.warning("a < ö");
        Report.show("locked", Files.exists(Path.of("log.xml.lck")));
        handler.close();
        var parser = DocumentBuilderFactory.newInstance().newDocumentBuilder();
        parser.setEntityResolver((publicId, systemId) -> new org.xml.sax.InputSource(new StringReader("")));
        var log = parser.parse(new File("log.xml"));
        for (String tag : List.of("level", "method", "message")) Report.show(tag, log.getElementsByTagName(tag).item(0).getTextContent());

        Preferences node = Preferences.userRoot().node("tare");
        node.putInt("answer", 42);
        node.flush();
        Report.show("preferences", Files.readString(Path.of(".java/.userPrefs/tare/prefs.xml")).contains("value=\"42\""));
    }
}
