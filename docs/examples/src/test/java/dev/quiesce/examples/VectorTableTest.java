package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.testing.Race;
import org.junit.jupiter.api.Test;

class VectorTableTest {
    @Test
    void aReaderNeverSeesABlockThatAnotherRowHasReused() throws Exception {
        // snippet: vectors-race
        Race.atEachStep(race -> {
            VectorTable table = new VectorTable(race.domain(), 2, 1, 1);
            race.run(() -> assertTrue(table.dot(0, new float[] {1}) < 2), () -> {
                table.trySet(0, new float[] {1});
                table.trySet(1, new float[] {2}); // Takes the block that row 0 had, unless the reader protects it.
            });
        });
        // end snippet
    }

    @Test
    void aStalledReaderMakesAWriteFailAndNotWait() {
        try (ReclamationDomain domain = ReclamationDomain.create("rcu")) {
            VectorTable table = new VectorTable(domain, 1, 1, 1);
            try (Guard stalled = domain.lease()) {
                assertTrue(table.trySet(0, new float[] {1}));
                assertFalse(table.trySet(0, new float[] {2}));
                assertEquals(1, table.dot(0, new float[] {1}));
            }
            domain.barrier();
            assertTrue(table.trySet(0, new float[] {2}));
            assertThrows(IllegalArgumentException.class, () -> table.trySet(1, new float[] {2}));
        }
    }
}
