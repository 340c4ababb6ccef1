package dev.quiesce.benchmarks.collections;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.study.Contender;
import dev.quiesce.benchmarks.study.Study;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;

/** The scenarios of the collections. The full preset has every mix of reads; the others have the telling ones. */
public final class CollectionScenarios {
    private CollectionScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(
                sequence("stack", Contenders.STACK), sequence("queue", Contenders.QUEUE), set(), map(), skipList());
    }

    private static Scenario sequence(String name, Contender contender) {
        return scenario(name, contender, "A write adds an element and takes one; a read peeks.")
                .param("size", "16")
                .param("reads", "0")
                .threads(ThreadCounts.SCALING)
                .targets(
                        undisturbed().where("reads", "0").speed(0.8, Rival.bestPeer()),
                        undisturbed().where("reads", "0").allocatesNothing());
    }

    private static Scenario set() {
        return keyed("set", Contenders.SET, "")
                .param("size", "32")
                .paramWhenFull("size", "32", "256")
                .param("reads", "90");
    }

    private static Scenario map() {
        return keyed(
                        "map",
                        Contenders.MAP,
                        " A read takes a field of the value, and an insert replaces any value. The peer is a"
                                + " ConcurrentHashMap of reference-counted values.")
                .param("size", "1")
                .paramWhenFull("size", "1", "1024")
                .param("reads", "100", "90")
                .targets(undisturbed().where("size", "1").where("reads", "100").speed(5, Rival.bestPeer()));
    }

    private static Scenario skipList() {
        return Study.scenario("skip-list", Contenders.SKIP_LIST, "keys")
                .description(
                        "Lookups, or else inserts and removes, in a map that holds half of the keys. With scans, one"
                                + " more thread scans the whole map without a pause.")
                .param("keys", "1000000")
                .param("reads", "100", "0")
                .threads(ThreadCounts.TWO)
                .stretch(2)
                .metrics(Study.HEAP_PER_KEY)
                .targets(
                        largeSkipList().where("reads", "100").speed(1.5, Rival.bestPeer()),
                        largeSkipList().where("reads", "0").speed(1.2, Rival.bestPeer()),
                        largeSkipList().on(Study.HEAP_PER_KEY).below(1),
                        largeSkipList().allocatesNothing())
                .alsoWithoutFlag("rcu");
    }

    private static Target largeSkipList() {
        return Target.inBothModes("rcu").in(FenceMode.FULL).atThreads(2).where("keys", "1000000");
    }

    private static Scenario keyed(String name, Contender contender, String more) {
        return scenario(
                        name,
                        contender,
                        "A read looks for one of size keys, about half of which are present; a write inserts or removes"
                                + " one." + more)
                .param("threshold", "1024")
                .threads(ThreadCounts.TWO);
    }

    private static Scenario scenario(String name, Contender contender, String operations) {
        return Study.scenario(name, contender, "size")
                .description(operations + Study.STALLS)
                .param("structure", name)
                .param("stalled", "false", "true");
    }

    private static Target undisturbed() {
        return Target.of("rcu", "qsbr", "hazptr", "epoch")
                .in(FenceMode.MEMBARRIER)
                .atThreads(2)
                .where("stalled", "false");
    }
}
