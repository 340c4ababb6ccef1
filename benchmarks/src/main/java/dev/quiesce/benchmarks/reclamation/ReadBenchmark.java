package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.subjects.Reader;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Rate;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.CompilerControl;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Reads, through the same code for every subject. */
@State(Scope.Thread)
public class ReadBenchmark {
    private Reader reader;

    @Setup
    public void open(Shared shared) {
        reader = shared.cell.openReader();
    }

    @TearDown
    public void close() {
        reader.close();
    }

    @Benchmark
    public int read() {
        return reader.read(Payload::value);
    }

    @Benchmark
    public int readAcrossCall() {
        return reader.read(ReadBenchmark::valueOutOfLine);
    }

    @Benchmark
    @OperationsPerInvocation(Reader.BATCH)
    public int readBatch() {
        return reader.readBatch();
    }

    @Benchmark
    public int readBesideWriter(Writer writer) {
        return reader.read(Payload::value);
    }

    @CompilerControl(CompilerControl.Mode.DONT_INLINE)
    private static int valueOutOfLine(Payload payload) {
        return payload.value();
    }

    /** A thread that replaces the payload at a fixed rate. */
    @State(Scope.Benchmark)
    public static class Writer {
        @Param("1000")
        public int updatesPerSecond;

        @Param("0")
        public int payloadBytes;

        private final Rate updates = new Rate();

        @Setup
        public void start(Shared shared, Ledger ledger) {
            shared.helpers.add(Background.every(Duration.ofSeconds(1).dividedBy(updatesPerSecond), () -> {
                shared.cell.replace(ledger.next(payloadBytes));
                updates.add(1);
            }));
        }

        @TearDown(Level.Iteration)
        public void report() {
            updates.record(Rate.UPDATES, TimeUnit.SECONDS);
        }
    }
}
