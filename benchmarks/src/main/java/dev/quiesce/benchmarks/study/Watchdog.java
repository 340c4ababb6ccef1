package dev.quiesce.benchmarks.study;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.SuiteRunner;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.openjdk.jmh.infra.BenchmarkParams;

/** Ends the measured JVM if a call never returns. JMH only interrupts, which does not stop a loop in a broken list. */
final class Watchdog implements AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(250);

    private final AtomicLong silentTicks = new AtomicLong();
    private final Background thread;

    /** It never fires under {@code -f 0}, where the measured JVM is the user's own. */
    Watchdog(BenchmarkParams run) {
        long patience = run.getForks() == 0 ? Long.MAX_VALUE : run.getTimeout().convertTo(TimeUnit.MILLISECONDS);
        thread = Background.every(TICK, () -> {
            if (silentTicks.incrementAndGet() > patience / TICK.toMillis()) {
                printStacks();
                Runtime.getRuntime().halt(SuiteRunner.STUCK_STATUS);
            }
        });
    }

    /** JMH logs what the process writes, and shows on the terminal what goes to {@code System.err}. */
    private static void printStacks() {
        PrintStream log = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
        Thread.getAllStackTraces().forEach((thread, stack) -> {
            log.println(thread.getName());
            Stream.of(stack).forEach(frame -> log.println("\tat " + frame));
        });
    }

    void sawProgress() {
        silentTicks.setOpaque(0);
    }

    @Override
    public void close() {
        thread.close();
    }
}
