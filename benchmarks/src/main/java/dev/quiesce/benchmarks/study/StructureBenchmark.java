package dev.quiesce.benchmarks.study;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.benchmarks.suite.Rate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.CompilerControl;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.BenchmarkParams;

/**
 * Threads look up, insert and remove random keys without a pause. The structure starts half full, and stays so because
 * inserts and removes are equally likely. Each thread sums the keys that it was told it had added and removed, and at
 * the end the structure must hold just what those sums say.
 */
@State(Scope.Benchmark)
public class StructureBenchmark {
    static final String NO_RECLAIM = "no-reclaim";

    /** The baseline's memory limit. It gives in and reclaims when either is reached. */
    static final int MOST_UNRECLAIMED = 1 << 21;

    static final int MOST_UNRECLAIMED_MIB = 256;

    /** An endless stall would measure only how soon the memory fills. */
    static final Duration STALL = Duration.ofMillis(50);

    /** A power of two. Timing costs two looks at the clock, so this adds under a nanosecond to the mean. */
    static final int TIME_ONE_IN = 64;

    /** A strategy, {@link #NO_RECLAIM}, or the name of a peer. */
    @Param("rcu")
    public String subject;

    @Param("set")
    public String structure;

    /** The strategy whose guards {@link #NO_RECLAIM} uses. */
    @Param("qsbr")
    public String cheapest;

    @Param("32")
    public int keys;

    /** The percentage of operations that are lookups. */
    @Param("50")
    public int reads;

    @Param("uniform")
    public String skew;

    @Param(Study.OWN_THRESHOLD)
    public String threshold;

    @Param("false")
    public boolean stalled;

    @Param("false")
    public boolean scans;

    private final List<Background> helpers = new ArrayList<>();
    private final List<Caller> callers = new CopyOnWriteArrayList<>();
    private final AtomicReference<@Nullable Throwable> disposerFailure = new AtomicReference<>();
    private final Rate scanned = new Rate();
    private @Nullable ReclamationDomain domain;
    private Contender contender;
    private Structure measured;
    private Keys distribution;
    private Watchdog watchdog;
    private long filledSum;
    private double heapPerKey;

    @Setup
    public void start(BenchmarkParams run) {
        watchdog = new Watchdog(run);
        distribution = new Keys(keys, skew);
        contender = Study.contender(structure);
        ReclamationDomain created = contender.peers().containsKey(subject) ? null : newDomain();
        domain = created;
        try (Participant filler = new Participant(created)) {
            measured = created == null
                    ? requireNonNull(contender.peers().get(subject)).apply(keys)
                    : contender.factory().apply(created, keys);
            fill(filler);
        }
        if (created != null) {
            helpers.add(Gauges.watch(() -> measured.garbage(created), Metric.MEAN_GARBAGE, Metric.PEAK_GARBAGE));
            if (stalled) {
                helpers.add(Background.start(running -> stallRepeatedly(created, running)));
            }
        }
        if (scans) {
            helpers.add(Background.start(this::scanRepeatedly));
        }
    }

    private ReclamationDomain newDomain() {
        DomainOptions options =
                DomainOptions.defaults().withFailureHandler(failure -> disposerFailure.compareAndSet(null, failure));
        if (subject.equals(NO_RECLAIM)) {
            return ReclamationDomain.create(
                    cheapest,
                    options.withBackgroundReclaim(false)
                            .withReclaimThreshold(MOST_UNRECLAIMED)
                            .withPendingBytesThreshold((long) MOST_UNRECLAIMED_MIB << 20));
        }
        return ReclamationDomain.create(
                subject,
                threshold.equals(Study.OWN_THRESHOLD)
                        ? options
                        : options.withReclaimThreshold(Integer.parseInt(threshold)));
    }

    private void fill(Participant filler) {
        if (!contender.keyed()) {
            return;
        }
        long before = Gauges.liveHeapBytes();
        for (int key : Keys.half(keys)) {
            if (!measured.insert(key)) {
                throw new IllegalStateException("insert(" + key + ") returned false for a key that was never added");
            }
            filledSum += Keys.hash(key);
            filler.tick();
            watchdog.sawProgress();
        }
        heapPerKey = Math.max(0, Gauges.liveHeapBytes() - before) / Math.ceil(keys / 2.0);
    }

    private void stallRepeatedly(ReclamationDomain domain, BooleanSupplier running) {
        while (running.getAsBoolean()) {
            try (Guard guard = domain.lease()) {
                measured.hold(guard);
                LockSupport.parkNanos(STALL.toNanos());
            }
        }
    }

    private void scanRepeatedly(BooleanSupplier running) {
        ReclamationDomain guarding = hasOwnScan() ? null : domain;
        try (Participant scanner = new Participant(domain)) {
            while (running.getAsBoolean()) {
                try (Guard guard = guarding == null ? null : guarding.enter()) {
                    scanned.add((int) measured.scan(0, keys - 1));
                }
                scanner.idle(() -> {}); // Under QSBR, a thread would be quiescent after each read this long.
            }
        }
    }

    private boolean hasOwnScan() {
        try {
            return measured.getClass().getMethod("scan", long.class, long.class).getDeclaringClass() != Structure.class;
        } catch (NoSuchMethodException impossible) {
            throw new LinkageError("Structure has a scan", impossible);
        }
    }

    /** The baseline clears up here, off the clock, so that a longer run needs no more memory. */
    @Setup(Level.Iteration)
    public void beginIteration() {
        watchdog.sawProgress();
        if (subject.equals(NO_RECLAIM)) {
            requireNonNull(domain).barrier();
        }
    }

    @TearDown(Level.Iteration)
    public void endIteration() {
        Gauges.record(heapPerKey, Study.HEAP_PER_KEY);
        if (scans) {
            scanned.record(Study.SCANNED, TimeUnit.MILLISECONDS);
        }
    }

    @TearDown
    public void stop() {
        helpers.forEach(Background::close);
        try (Participant checker = new Participant(domain);
                Structure closed = measured) {
            if (contender.keyed()) {
                check(checker);
            }
        }
        if (domain != null) {
            domain.close();
        }
        watchdog.close();
        Throwable failure = disposerFailure.get();
        if (failure != null) {
            throw new IllegalStateException("A disposer threw", failure);
        }
    }

    /** JMH's latch at the end of an iteration makes each caller's sums visible here. */
    private void check(Participant checker) {
        long expected = (keys + 1) / 2
                + callers.stream().mapToLong(caller -> caller.added).sum();
        long expectedSum =
                filledSum + callers.stream().mapToLong(caller -> caller.sum).sum();
        long found = 0;
        long sum = 0;
        for (int key = 0; key < keys; key++) {
            if (measured.contains(key)) {
                found++;
                sum += Keys.hash(key);
            }
            checker.tick();
            watchdog.sawProgress();
        }
        if (found != expected || sum != expectedSum) {
            throw new IllegalStateException(
                    "The checksum is wrong, so keys were lost or made up: inserts and removes leave %d, and contains finds %d%s"
                            .formatted(expected, found, found == expected ? ", but not the same ones" : ""));
        }
        long scanFound = hasOwnScan() ? measured.scan(0, keys - 1) : found;
        if (scanFound != found) {
            throw new IllegalStateException("A scan finds " + scanFound + " keys, and contains finds " + found);
        }
    }

    @Benchmark
    public boolean operate(Caller caller) {
        caller.participant.tick();
        int turn = caller.turn++;
        if ((turn & (TIME_ONE_IN - 1)) == 0) {
            return timed(caller, turn);
        }
        return perform(caller, turn);
    }

    /** Apart, so that the clock and the histogram take no registers from the other operations. */
    @CompilerControl(CompilerControl.Mode.DONT_INLINE)
    private boolean timed(Caller caller, int turn) {
        long start = System.nanoTime();
        boolean result = perform(caller, turn);
        caller.latencies.recordValue(System.nanoTime() - start);
        return result;
    }

    /** A draw and a call would cost as much as reading one hot key. */
    private boolean perform(Caller caller, int turn) {
        return (reads == 100 && keys == 1) ? measured.contains(0) : performAtRandom(caller, turn);
    }

    /**
     * One random number decides everything: its upper half the key, and its lower half what to do with it. Inlined, the
     * structure would be compiled again for each of JMH's loops, which takes seconds while the cores are busy.
     */
    @CompilerControl(CompilerControl.Mode.DONT_INLINE)
    private boolean performAtRandom(Caller caller, int turn) {
        long random = ThreadLocalRandom.current().nextLong();
        int key = distribution.draw((int) (random >>> Integer.SIZE), turn);
        long percentile = ((random & 0xFFFF_FFFEL) * 100) >>> Integer.SIZE;
        return percentile < reads ? measured.contains(key) : caller.write(measured, key, (random & 1) == 0);
    }

    /** A measured thread. It is a QSBR reader only during an iteration, so that it holds up nobody between them. */
    @State(Scope.Thread)
    public static class Caller {
        private final Histogram latencies = new Histogram(2);
        private Participant participant;
        private int turn = ThreadLocalRandom.current().nextInt();
        private long added;
        private long sum;

        @Setup
        public void enrol(StructureBenchmark shared) {
            shared.callers.add(this);
        }

        @Setup(Level.Iteration)
        public void join(StructureBenchmark shared) {
            participant = new Participant(shared.domain);
        }

        private boolean write(Structure structure, int key, boolean inserting) {
            boolean changed = inserting ? structure.insert(key) : structure.remove(key);
            long change = !changed ? 0 : inserting ? 1 : -1;
            added += change;
            sum += change * Keys.hash(key);
            return changed;
        }

        @TearDown(Level.Iteration)
        public void leave() {
            participant.close();
            if (latencies.getTotalCount() > 0) {
                Gauges.record((double) latencies.getValueAtPercentile(99), Metric.P99);
                latencies.reset();
            }
        }
    }
}
