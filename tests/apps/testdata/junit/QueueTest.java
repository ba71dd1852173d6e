import static org.junit.Assert.assertEquals;

import java.util.ArrayDeque;
import java.util.List;
import java.util.NoSuchElementException;
import org.junit.FixMethodOrder;
import org.junit.Ignore;
import org.junit.Test;
import org.junit.runners.MethodSorters;

@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class QueueTest {
    private final ArrayDeque<Integer> queue = new ArrayDeque<>(List.of(1000, 2000));

    @Test(timeout = 60_000) public void keepsOrder() { assertEquals(Integer.valueOf(1000), queue.remove()); }

    @Test(expected = NoSuchElementException.class) public void runsDry() { while (true) queue.remove(); }

    @Test public void failsOnPurpose() { assertEquals(3, queue.size()); }

    @Ignore @Test public void isIgnored() { throw new AssertionError(); }
}
