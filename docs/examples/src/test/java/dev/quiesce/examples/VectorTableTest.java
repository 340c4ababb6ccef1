package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.testing.Race;
import org.junit.jupiter.api.Test;

class VectorTableTest {
    @Test
    void aReaderNeverSeesABlockThatAnotherRowHasReused() throws Exception {
        Race.atEachStep(race -> {
            VectorTable table = new VectorTable(race.domain(), 2, 1, 1);
            race.run(() -> assertTrue(table.dot(0, new float[] {1}) < 2), () -> {
                table.trySet(0, new float[] {1});
                table.trySet(1, new float[] {2}); // Takes the block that row 0 had, unless the reader protects it.
            });
        });
    }

    @Test
    void underQsbrAWriterThatReportsQuiescentStatesNeverRunsOut() {
        // snippet: vectors-qsbr
        try (RcuDomain domain = Rcu.newQsbrDomain(DomainOptions.defaults().withReclaimThreshold(16))) {
            VectorTable table = new VectorTable(domain, 1, 1, 64);
            domain.registerThread();
            try {
                for (int step = 0; step < 1_000; step++) {
                    assertTrue(table.trySet(0, new float[] {step}));
                    domain.quiescentState(); // Without this, only as many writes succeed as there are spare blocks.
                }
            } finally {
                domain.unregisterThread();
            }
        }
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
