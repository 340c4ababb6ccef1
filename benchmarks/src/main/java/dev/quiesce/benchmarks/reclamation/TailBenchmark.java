package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.subjects.Reader;
import dev.quiesce.benchmarks.suite.Gauges;
import org.HdrHistogram.Histogram;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Reads to a timetable, and times each read from when it was due. Timed from its start instead, a wait of milliseconds
 * would be one sample in a million, though it delays every request that arrives meanwhile.
 */
@State(Scope.Thread)
public class TailBenchmark {
    static final long PERIOD_NANOS = 2_000;

    static final Metric MEDIAN = new Metric("latencyP50", "median", "ns", 50);
    static final Metric P999 = new Metric("latencyP999", "p99.9", "ns", 50);
    static final Metric LONGEST = new Metric("latencyMax", "longest", "ns", 100);

    private final Histogram latencies = new Histogram(2);
    private Reader reader;
    private long due;

    @Setup
    public void open(Shared shared) {
        reader = shared.cell.openReader();
    }

    @TearDown(Level.Iteration)
    public void report() {
        Gauges.score((double) latencies.getValueAtPercentile(99));
        Gauges.record((double) latencies.getValueAtPercentile(50), MEDIAN);
        Gauges.record((double) latencies.getValueAtPercentile(99.9), P999);
        Gauges.record((double) latencies.getMaxValue(), LONGEST);
        latencies.reset();
    }

    @TearDown
    public void close() {
        reader.close();
    }

    @Benchmark
    public int besideWriter(ReadBenchmark.Writer writer) {
        return readWhenDue();
    }

    @Benchmark
    public int behindStall(ReadBenchmark.Writer writer, Staller staller) {
        return readWhenDue();
    }

    private int readWhenDue() {
        due = latencies.getTotalCount() == 0 ? System.nanoTime() : due + PERIOD_NANOS;
        while (System.nanoTime() - due < 0) {
            Thread.onSpinWait();
        }
        int value = reader.read(Payload::value);
        latencies.recordValue(Math.max(1, System.nanoTime() - due));
        return value;
    }

    /** Readers that keep falling asleep inside their guards. Two, since whether a striped lock blocks our reader depends on which stripe the sleeper has. */
    @State(Scope.Benchmark)
    public static class Staller {
        @Setup
        public void start(Shared shared) {
            shared.startReaders(2, ReaderLoad.DOZING);
        }
    }
}
