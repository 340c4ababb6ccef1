package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.testing.Race;
import org.junit.jupiter.api.Test;

/** The code in testing.md. */
class TestingManualTest {
    @Test
    void aValueThatEscapedItsReadIsClosedAtOnce() {
        // snippet: checked
        try (ReclamationDomain domain = ReclamationDomain.create("checked");
                Reloadable<Connection> current = Reloadable.of(domain, new Connection("first"))) {
            Connection escaped = current.read(connection -> connection); // The mistake.
            current.set(new Connection("second"));
            assertThrows(IllegalStateException.class, () -> escaped.send("ping"));
        }
        // end snippet
    }

    @Test
    void aReadIsSafeWhereverAReloadCutsIn() {
        // snippet: race
        Race.atEachStep(race -> {
            Connection first = new Connection("first");
            try (Reloadable<Connection> current = Reloadable.of(race.domain(), first)) {
                race.run(() -> current.read(held -> held.send("ping")), () -> current.set(new Connection("second")));
                assertFalse(first.isOpen());
            }
        });
        // end snippet
    }
}
