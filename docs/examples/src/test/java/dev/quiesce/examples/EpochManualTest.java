package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.Retained;
import dev.quiesce.epoch.Swapper;
import org.junit.jupiter.api.Test;

/** What epochs.md says of writing, which RoutingTable does not show. */
class EpochManualTest {
    @Test
    void swappedValueStaysOpenWhileItIsRetained() {
        Connection blue = new Connection("blue");
        String farewell;
        try (Swapper<Connection> swapper = Swapper.create(blue)) {
            swapper.update(new Connection("green")); // Closes blue once its last reader has left.
            try (Retained<Connection> green = swapper.swap(new Connection("red"))) {
                farewell = green.get().send("goodbye");
            }
        } // Closes red.
        assertEquals("green answers goodbye", farewell);
        assertFalse(blue.isOpen());
    }
}
