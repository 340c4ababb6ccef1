package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Cell;
import dev.quiesce.benchmarks.subjects.Cells;
import dev.quiesce.benchmarks.subjects.DomainCell;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.subjects.Reader;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.benchmarks.suite.Rate;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Measures the time that a writer takes from a reader of something else. That is a few percent at most, and two JVMs
 * differ by more. So within one JVM the writer does its real work in every other iteration, and a harmless likeness of
 * it in the rest, and each iteration's rate of reads is held against that of the one before.
 */
@State(Scope.Thread)
public class InterferenceBenchmark {
    static final Metric TIME_LOST = new Metric("timeLost", "reader's time lost", "%", 50);
    static final String UNLIMITED = "unlimited";

    private static final int READS = 256;

    private Reader reader;
    private long batches;
    private long since;
    private double lastRate;

    @Setup
    public void open(Shared shared) {
        reader = shared.cell.openReader();
    }

    @Setup(Level.Iteration)
    public void takeTurns(Writer writer) {
        writer.real = !writer.real;
        batches = 0;
    }

    @TearDown(Level.Iteration)
    public void report(Writer writer) {
        double rate = (double) batches / (System.nanoTime() - since);
        if (lastRate > 0) {
            double kept = writer.real ? rate / lastRate : lastRate / rate;
            Gauges.record(Math.max(0, 100 * (1 - kept)), TIME_LOST);
        }
        lastRate = rate;
        writer.updates.record(Rate.UPDATES, TimeUnit.SECONDS);
    }

    @TearDown
    public void close() {
        reader.close();
    }

    @Benchmark
    @OperationsPerInvocation(READS)
    public int besideRetiring(Retiring retiring) {
        return readSome();
    }

    @Benchmark
    @OperationsPerInvocation(READS)
    public int besideAnotherResource(Replacing replacing) {
        return readSome();
    }

    private int readSome() {
        if (batches++ == 0) {
            since = System.nanoTime();
        }
        int sum = 0;
        for (int i = 0; i < READS; i++) {
            sum += reader.read(Payload::value);
        }
        return sum;
    }

    /** The thread that takes turns at two kinds of write. */
    @State(Scope.Benchmark)
    public static class Writer {
        /** So that counting them does not slow an unlimited writer. */
        private static final int WRITES_PER_COUNT = 64;

        @Param("1000")
        public String writesPerSecond;

        private final Rate updates = new Rate();
        private volatile boolean real;

        Background start(Runnable realWrite, Runnable harmlessWrite) {
            if (!writesPerSecond.equals(UNLIMITED)) {
                Duration period = Duration.ofSeconds(1).dividedBy(Long.parseLong(writesPerSecond));
                return Background.every(period, () -> write(real ? realWrite : harmlessWrite, 1));
            }
            return Background.start(running -> {
                while (running.getAsBoolean()) {
                    write(real ? realWrite : harmlessWrite, WRITES_PER_COUNT);
                }
            });
        }

        private void write(Runnable write, int times) {
            for (int i = 0; i < times; i++) {
                write.run();
            }
            updates.add(times);
        }
    }

    /** Retires into the readers' domain, or else into one that has no reader and so needs no barrier. */
    @State(Scope.Benchmark)
    public static class Retiring {
        @Param("200")
        public int poolThreads;

        @Setup
        public void start(Shared shared, Writer writer) {
            ReclamationDomain read = ((DomainCell) shared.cell).domain();
            ReclamationDomain unread = ((DomainCell) shared.another(shared.subject)).domain();
            shared.startReaders(poolThreads, ReaderLoad.POOLED);
            shared.helpers.add(writer.start(() -> read.retire(new Payload()), () -> unread.retire(new Payload())));
        }
    }

    /** Replaces a resource that nobody reads, under the subject's protection or else under none. */
    @State(Scope.Benchmark)
    public static class Replacing {
        @Setup
        public void start(Shared shared, Writer writer) {
            Cell guarded = shared.another(shared.subject);
            Cell bare = shared.another(Cells.FLOOR);
            shared.helpers.add(writer.start(() -> guarded.replace(new Payload()), () -> bare.replace(new Payload())));
        }
    }
}
