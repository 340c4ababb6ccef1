package dev.quiesce.benchmarks.collections;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.collections.HarrisMichaelSet;
import dev.quiesce.collections.MichaelScottQueue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Threads read and write one collection at random, in a set proportion, without a pause. */
@State(Scope.Benchmark)
public class CollectionBenchmark {
    /** An endless stall would measure only how soon the heap fills. */
    static final Duration STALL = Duration.ofMillis(50);

    /** Enough for the set to ride out two stalls without making {@code add} wait. */
    private static final int RESERVE_FOR_STALLS = 1 << 22;

    /** A strategy, or the name of the structure's peer. */
    @Param("rcu")
    public String subject;

    @Param("queue")
    public String structure;

    /** The percentage of operations that read. */
    @Param("0")
    public int reads;

    /** The elements of a stack or queue, or the keys of a set or map: a power of two. */
    @Param("16")
    public int size;

    @Param("false")
    public boolean stalled;

    private final List<Background> helpers = new ArrayList<>();
    private @Nullable ReclamationDomain domain;
    private Workload workload;

    @Setup
    public void start() {
        if (!ReclamationDomain.strategies().contains(subject)) {
            workload = peer();
            return;
        }
        ReclamationDomain created = ReclamationDomain.create(subject);
        domain = created;
        try (Participant filler = new Participant(created)) {
            workload = ours(created);
        }
        helpers.add(Gauges.watch(Metric.PEAK_GARBAGE, () -> workload.garbage(created)));
        if (stalled) {
            helpers.add(Background.start(running -> stallRepeatedly(created, running)));
        }
    }

    private Workload ours(ReclamationDomain domain) {
        return switch (structure) {
            case "stack" -> Sequences.stack(domain, size);
            case "queue" -> Sequences.queue(new MichaelScottQueue<>(domain), size);
            case "set" -> Sets.set(newSet(domain), size);
            case "map" -> Maps.resourceMap(domain, size);
            case "off-heap-map" -> ByteMaps.ours(domain, size);
            default -> throw unknownStructure();
        };
    }

    /** The capacity is ample, because keys that racing threads are adding or removing count against it. */
    private HarrisMichaelSet newSet(ReclamationDomain domain) {
        int capacity = size + 1024;
        // Under QSBR a thread that is merely descheduled stalls too, and cannot make up for it while add waits.
        boolean mayStall = stalled || (domain instanceof RcuDomain rcu && rcu.quiescentStateNeeded());
        return mayStall
                ? new HarrisMichaelSet(domain, capacity, RESERVE_FOR_STALLS)
                : new HarrisMichaelSet(domain, capacity);
    }

    private Workload peer() {
        return switch (structure) {
            case "stack" -> Sequences.jdkStack(size);
            case "queue" -> Sequences.queue(new ConcurrentLinkedQueue<>(), size);
            case "set" -> Sets.jdkSet(size);
            case "map" -> Maps.referenceCounted(size);
            case "off-heap-map" -> ByteMaps.peer(subject, size);
            default -> throw unknownStructure();
        };
    }

    private IllegalArgumentException unknownStructure() {
        return new IllegalArgumentException(
                "structure must be stack, queue, set, map or off-heap-map, but was " + structure);
    }

    private void stallRepeatedly(ReclamationDomain domain, BooleanSupplier running) {
        while (running.getAsBoolean()) {
            try (Guard guard = domain.lease()) {
                workload.hold(guard);
                LockSupport.parkNanos(STALL.toNanos());
            }
        }
    }

    @TearDown
    public void stop() {
        helpers.forEach(Background::close);
        if (domain != null) {
            domain.close();
        }
    }

    @Benchmark
    public int operate(Caller caller) {
        if (caller.participant != null) {
            caller.participant.tick();
        }
        boolean nothingToDraw = reads == 100 && size == 1; // A draw would cost as much as reading a hot key.
        int random = nothingToDraw ? 0 : ThreadLocalRandom.current().nextInt();
        int percentile = ((random >>> 16) * 100) >>> 16;
        int key = random & (size - 1);
        return percentile < reads ? caller.workload.read(key) : caller.workload.write(key);
    }

    /** A measured thread. It is a QSBR reader only during an iteration, so that it holds up nobody between them. */
    @State(Scope.Thread)
    public static class Caller {
        private @Nullable Participant participant;
        private Workload workload;

        @Setup(Level.Iteration)
        public void join(CollectionBenchmark shared) {
            workload = shared.workload.forThisThread();
            participant = shared.domain == null ? null : new Participant(shared.domain);
        }

        @TearDown(Level.Iteration)
        public void leave() {
            if (participant != null) {
                participant.close();
            }
        }
    }
}
