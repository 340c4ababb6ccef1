package dev.quiesce.benchmarks.results;

import static dev.quiesce.benchmarks.results.Samples.group;
import static dev.quiesce.benchmarks.results.Samples.row;
import static dev.quiesce.benchmarks.results.Samples.run;
import static dev.quiesce.benchmarks.results.Samples.section;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;

class TablesTest {
    private static List<String> column(Results results, Results baseline, String heading) {
        Section section = results.scenarios().get(0);
        Table table = new Tables(results, baseline).of(section, section.groups().get(0));
        return table.rows().stream()
                .map(row -> row.get(table.headings().indexOf(heading)))
                .toList();
    }

    @Test
    void likeForLikePeersHaveARatioOfTheirOwnAndAreExplained() {
        Group group = Samples.group(
                2,
                Samples.row("rcu", Role.OURS, 4, 0),
                Samples.peer("in-hand", Family.SCALABLE, 2),
                Samples.peer("looked-up", Family.LIKE_FOR_LIKE, 6));
        String text = new Tables(Samples.run(Samples.section(false, group)), null).text();

        assertTrue(
                text.matches("(?s).*vs best like-for-like +vs best scalable.*\\brcu [^\\n]* 1\\.50x +0\\.50x.*"), text);
        assertTrue(text.contains("must find its thread's slot on each read"), text);
    }

    @Test
    void ratiosAreTakenAgainstTheBestPeerAndTiesAreNamed() {
        assertEquals(
                List.of("10.0x", "5.00x", "1.02x (tie)", "best peer", "0.50x"),
                column(Samples.typical(), null, "vs best peer"));
    }

    @Test
    void forThroughputTheHighestScoreLeads() {
        Results results = run(section(
                true,
                group(1, row("slow", Role.PEER, 5, 0), row("fast", Role.PEER, 10, 0), row("rcu", Role.OURS, 30, 0))));
        assertEquals(List.of("3.00x", "best peer", "0.50x"), column(results, null, "vs best peer"));
    }

    @Test
    void aRowIsComparedWithTheSavedRowOfTheSameConditions() {
        Results saved = run(section(
                false,
                group(2, row("rcu", Role.OURS, 99, 0)),
                group(1, row("rcu", Role.OURS, 6, 0.1), row("lock", Role.PEER, 11, 2))));
        assertEquals(
                List.of("new", "3.00x", "new", "1.10x (tie)", "new"), column(Samples.typical(), saved, "vs saved"));
    }

    @Test
    void theTextSaysWhatIsMissingWhatWasShortOfCoresAndWhereItRan() {
        String text = new Tables(Samples.typical(), null).text();
        assertTrue(text.contains("liburcu is missing: no compiler"), text);
        assertTrue(text.contains("read: 4 threads (more threads than cores)"), text);
        assertTrue(text.contains("JDK 17, fence mode full"), text);
    }

    @Test
    void eachFamilyHasItsRatioAndARetryingPeerSetsNone() {
        Results results = run(section(false, Samples.families()));

        assertEquals(
                List.of("8.00x", "4.00x", "2.00x", "best", "0.50x", "0.20x"),
                column(results, null, "vs best scalable"));
        assertEquals(
                List.of("40.0x", "20.0x", "10.0x", "5.00x", "2.50x", "best"), column(results, null, "vs best shared"));
        assertTrue(
                new Tables(results, null).text().contains("without --enable-native-access, in fence mode handshake"));
    }

    @Test
    void aBusyMachineIsTheFirstThingSaid() {
        Tables busy = new Tables(Samples.with(new Noise(10, 2), Samples.typical()), null);
        Tables idle = new Tables(Samples.with(new Noise(10, 1), Samples.typical()), null);

        assertTrue(busy.text().strip().startsWith("WARNING: These figures are noisy: other programs"), busy.text());
        assertTrue(busy.targetsText().strip().startsWith("WARNING"), busy.targetsText());
        assertFalse(idle.text().contains("WARNING"), idle.text());
    }

    @Test
    void wideErrorsAreNoiseAtOneThreadButNotUnderContention() {
        Row wide = row("rcu", Role.OURS, 10, 3);
        Row[] rows = {wide, wide, wide, row("lock", Role.PEER, 10, 0.1)};

        assertTrue(
                Noise.warning(run(section(false, group(1, rows)))).orElseThrow().contains("3 of the 4 rows"));
        assertTrue(Noise.warning(run(section(false, group(2, rows)))).isEmpty());
    }
}
