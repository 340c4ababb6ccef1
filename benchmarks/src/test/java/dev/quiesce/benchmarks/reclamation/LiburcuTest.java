package dev.quiesce.benchmarks.reclamation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Timing;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LiburcuTest {
    private static final String COMPILER = System.getenv().getOrDefault("CC", "cc");

    @Test
    void withoutACompilerTheRowsAreToldWhy() throws Exception {
        assertEquals(
                "cannot run the C compiler \"no-such-compiler\"; install gcc, or set CC",
                Liburcu.compile("no-such-compiler").problem());
    }

    @Test
    void anErrorThatMentionsTheLibraryIsNotTakenForItsAbsence() throws Exception {
        assumeInstalled();
        String wrongCall = "#include <urcu/urcu-memb.h>\nint main(void) { urcu_memb_register_thread(1); }\n";
        String problem = Liburcu.compile(COMPILER, wrongCall).problem();
        assertTrue(problem.startsWith("the harness did not compile"), problem);
    }

    /** Only a machine that cannot build any program with liburcu skips a test. */
    private static void assumeInstalled() throws Exception {
        String problem = Liburcu.compile(COMPILER, "#include <urcu/urcu-memb.h>\nint main(void) { return 0; }\n")
                .problem();
        assumeTrue(problem == null, problem);
    }

    @ParameterizedTest
    @ValueSource(strings = {"read", "write", "retire", "synchronize"})
    void theHarnessMeasuresEachWorkload(String workload) throws Exception {
        Subject subject = Liburcu.subject(workload);
        Row row = subject.harness().measure(subject, Map.of("reader", "bursty"), 2, new Timing(1, 1, 3, 5));
        assumeInstalled();
        assertNull(row.missing());
        assertNotNull(row.score().error());
    }
}
