import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParserTest {
    @ParameterizedTest
    @CsvSource({"ff, 16, 255", "-101, 2, -5", "zz, 36, 1295"})
    void parses(String text, int radix, long value) { assertEquals(value, Long.parseLong(text, radix)); }

    @Nested class BadInput {
        @Test void isRefused() { assertThrows(NumberFormatException.class, () -> Long.parseLong("")); }

        @Test void failsOnPurpose() { assertEquals(1, Long.parseLong("2")); }
    }
}
