package dev.quiesce.benchmarks.collections;

import dev.quiesce.benchmarks.study.Contender;
import dev.quiesce.collections.MichaelScottQueue;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Our collections and their peers, in the form that a user's structure takes. */
public final class Contenders {
    static final Contender STACK = new Contender(
            "TreiberStack", false, Sequences::stack, Map.of("ConcurrentLinkedDeque", Sequences::jdkStack));
    static final Contender QUEUE = new Contender(
            "MichaelScottQueue",
            false,
            (domain, size) -> Sequences.queue(new MichaelScottQueue<>(domain), size),
            Map.of("ConcurrentLinkedQueue", size -> Sequences.queue(new ConcurrentLinkedQueue<>(), size)));
    static final Contender SET =
            new Contender("HarrisMichaelSet", true, Sets::list, Map.of("ConcurrentSkipListSet", keys -> Sets.jdk()));
    static final Contender MAP = new Contender(
            "ResourceMap",
            true,
            (domain, keys) -> Maps.resources(domain),
            Map.of("refcounted-map", keys -> Maps.referenceCounted()));
    static final Contender OFF_HEAP_MAP =
            new Contender("OffHeapMap", true, (domain, keys) -> Maps.offHeap(domain), Map.of("ohc", Maps::ohc));
    static final Contender SKIP_LIST = new Contender(
            "SkipListMap",
            true,
            (domain, keys) -> new SkipListStructure(domain),
            Map.of("ConcurrentSkipListMap", keys -> Sets.jdkMap()));

    private static final Map<String, Contender> BY_SCENARIO = Map.of(
            "stack",
            STACK,
            "queue",
            QUEUE,
            "set",
            SET,
            "map",
            MAP,
            "off-heap-map",
            OFF_HEAP_MAP,
            "skip-list",
            SKIP_LIST);

    private Contenders() {}

    /** Returns the collection that has this class name, with or without its package, or this scenario. */
    public static Optional<Contender> named(String name) {
        String simple = name.replaceFirst("^dev\\.quiesce\\.collections\\.", "");
        return Optional.ofNullable(BY_SCENARIO.get(name))
                .or(() -> BY_SCENARIO.values().stream()
                        .filter(contender -> contender.name().equals(simple))
                        .findFirst());
    }

    /** Returns the names of those that can be studied. */
    public static List<String> keyedNames() {
        return BY_SCENARIO.values().stream()
                .filter(Contender::keyed)
                .map(Contender::name)
                .sorted()
                .toList();
    }
}
