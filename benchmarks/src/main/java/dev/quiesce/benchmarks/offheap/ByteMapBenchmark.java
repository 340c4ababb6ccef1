package dev.quiesce.benchmarks.offheap;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Gauges;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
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

/** Threads read and write one map at random, in a set proportion, without a pause. */
@State(Scope.Benchmark)
public class ByteMapBenchmark {
    /** An endless stall would measure only how soon the heap fills. */
    static final Duration STALL = Duration.ofMillis(50);

    /** A strategy, or the name of the structure's peer. */
    @Param("rcu")
    public String subject;

    @Param("off-heap-map")
    public String structure;

    /** The percentage of operations that read. */
    @Param("0")
    public int reads;

    /** The number of keys. */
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
            workload = ByteMaps.peer(subject, size);
            return;
        }
        ReclamationDomain created = ReclamationDomain.create(subject);
        domain = created;
        try (Participant filler = new Participant(created)) {
            workload = ByteMaps.ours(created, size);
        }
        helpers.add(Gauges.watch(Metric.PEAK_GARBAGE, () -> workload.garbage(created)));
        if (stalled) {
            helpers.add(Background.start(running -> stallRepeatedly(created, running)));
        }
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
        long random = ThreadLocalRandom.current().nextLong();
        long percentile = ((random & 0xFFFF_FFFFL) * 100) >>> Integer.SIZE;
        int key = (int) (((random >>> Integer.SIZE) * size) >>> Integer.SIZE);
        return percentile < reads ? caller.workload.read(key) : caller.workload.write(key);
    }

    /** A measured thread. It is a QSBR reader only during an iteration, so that it holds up nobody between them. */
    @State(Scope.Thread)
    public static class Caller {
        private @Nullable Participant participant;
        private Workload workload;

        @Setup(Level.Iteration)
        public void join(ByteMapBenchmark shared) {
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
