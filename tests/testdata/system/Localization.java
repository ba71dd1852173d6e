// uses: Report
import java.nio.charset.Charset;
import java.text.*;
import java.time.*;
import java.time.format.*;
import java.util.*;

/** Charsets, locales and time zones, whose data come from the JDK's image and files. */
public class Localization {
    public static void main(String[] args) {
        for (String name : List.of("UTF-16", "ISO-8859-15", "windows-1251", "Shift_JIS", "GB18030", "IBM037")) {
            byte[] bytes = "Aé€Я日😀".getBytes(Charset.forName(name));
            Report.show(name, HexFormat.of().formatHex(bytes), new String(bytes, Charset.forName(name)));
        }
        ZonedDateTime time = Instant.ofEpochSecond(1_711_846_800).atZone(ZoneId.of("Europe/Berlin"));
        Report.show("zones", time, time.minusSeconds(1), time.withZoneSameInstant(ZoneId.of("Asia/Kathmandu")));
        for (Locale locale : List.of(Locale.GERMANY, Locale.JAPAN)) {
            Report.show(locale.getDisplayName(locale), NumberFormat.getCurrencyInstance(locale).format(1234567.891),
                    DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL).withLocale(locale).format(time));
        }
        Report.show("text", Normalizer.normalize("é", Normalizer.Form.NFD).length(), Character.getName(0x20ac), "title".toUpperCase(Locale.forLanguageTag("tr")));
    }
}
