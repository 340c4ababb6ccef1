package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;
import static dev.quiesce.stress.server.StackOverflowTest.closeElsewhere;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.VirtualThreads;
import dev.quiesce.contract.Worker;
import dev.quiesce.contract.Worker.Action;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Fails each allocation of each operation in turn, and then runs them all on a heap that really is full. */
class OutOfMemoryTest {
    private static final DomainOptions EAGER =
            DomainOptions.defaults().withBackgroundReclaim(false).withReclaimThreshold(0);

    private static final Map<String, ChildJvm> FULL = new HashMap<>();
    private static ChildJvm tripwired;

    /** They share the cores, and the tests collect them. */
    @BeforeAll
    static void startJvms(@TempDir Path directory) throws IOException {
        tripwired = child(directory.resolve("tripwired")).start(Tripwired.class, EachAllocation.class.getName());
        for (String subject : Drill.names()) {
            ChildJvm small =
                    child(directory.resolve(subject)).with("-Xmx8m", "-XX:-UseTLAB", "-XX:MarkSweepDeadRatio=0");
            FULL.put(subject, small.start(FullHeap.class, subject));
        }
    }

    @AfterAll
    static void stopJvms() {
        tripwired.destroy();
        FULL.values().forEach(ChildJvm::destroy);
    }

    @Test
    void whicheverAllocationFailsNothingIsLostOrLeftHeld() throws Exception {
        assertPasses(tripwired);
    }

    /** In a JVM of its own, since to link a path takes memory too, and so does a string constant's first use. */
    @ParameterizedTest
    @MethodSource("dev.quiesce.stress.server.Drill#names")
    void onAFullHeapInAColdJvmNothingIsLostOrLeftHeld(String subject) throws Exception {
        assertPasses(FULL.get(subject));
    }

    private static ChildJvm child(Path directory) throws IOException {
        return new ChildJvm(Files.createDirectory(directory))
                .inThisFenceMode()
                .withoutLogProvider()
                .with("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");
    }

    private static void assertPasses(ChildJvm child) throws Exception {
        String output = child.output();
        assertTrue(output.lines().allMatch(line -> line.startsWith("SLF4J")), output); // No thread died of it.
    }

    static final class EachAllocation {
        public static void main(String[] args) {
            for (String subject : Drill.names()) {
                onCallers(subject, Thread::new);
                if (VirtualThreads.available()) {
                    onCallers(subject, VirtualThreads.factory());
                }
            }
            List.of("RCU", "HAZPTR", "STORAGE", "RELOADABLE").forEach(EachAllocation::inTheBackground);
        }

        /** Each trial has a new subject, so that what only a first call allocates fails in its turn too. */
        private static void onCallers(String subject, ThreadFactory threads) {
            Drill sample = Drill.of(subject, EAGER);
            int failures = 0;
            try (Worker caller = new Worker("caller", threads)) {
                for (int operation = 0; operation <= sample.steps.size() + sample.holds.size(); operation++) {
                    for (int first = 0; trial(subject, caller, operation, first, 1); first++) {
                        trial(subject, caller, operation, first, Integer.MAX_VALUE);
                        failures++;
                    }
                }
            }
            assertTrue(failures > sample.steps.size(), subject + " allocated only " + failures + " times");
        }

        /** Returns whether the operation made so many allocations that one failed. */
        private static boolean trial(String subject, Worker caller, int operation, int first, int count) {
            Drill drill = Drill.of(subject, EAGER);
            Shortage shortage = new Shortage(thread -> thread == caller.thread(), first, count);
            try {
                caller.run(() -> operate(drill, operation, shortage));
                closeElsewhere(drill);
            } catch (AssertionError failure) {
                failure.addSuppressed(shortage.firstError);
                throw new AssertionError(subject + ", operation " + operation + ", " + count + " failures", failure);
            }
            return shortage.firstError != null;
        }

        private static void operate(Drill drill, int operation, Shortage shortage) throws Exception {
            int hold = operation - drill.steps.size();
            if (hold == drill.holds.size()) {
                drill.write();
                shortage.during(drill::close);
                return;
            }
            drill.arrive();
            if (hold < 0) {
                shortage.during(drill.steps.get(operation));
            } else {
                AutoCloseable held = drill.holds.get(hold).call();
                drill.writeWhileHolding();
                assertTrue(shortage.during(held::close), "A guard's close must not need memory");
            }
            drill.leave();
        }

        /** A reader holds the value until it is replaced and then dies, so that only the background can dispose of it. */
        private static void inTheBackground(String subject) {
            Shortage shortage;
            int first = 0;
            do {
                Drill drill = Drill.of(subject, DomainOptions.defaults());
                shortage = new Shortage(thread -> thread.getName().startsWith("quiesce-"), first, 2);
                Tripwire.ALLOCATION.set(shortage);
                try (Worker reader = new Worker("reader")) {
                    AutoCloseable held = reader.call(drill.holds.get(0));
                    drill.write();
                    reader.run(held::close);
                }
                eventually(subject + " outlasts allocation " + first, () -> drill.undisposed() <= drill.kept());
                Tripwire.ALLOCATION.set(null);
                closeElsewhere(drill);
                first++;
            } while (shortage.firstError != null);
        }
    }

    /** Fails some threads' allocations: so many, from the one with a given number. */
    private static final class Shortage implements Runnable {
        private final Predicate<Thread> victims;
        private final AtomicInteger allocations = new AtomicInteger();
        private final int first;
        private final int count;
        private volatile OutOfMemoryError firstError;

        Shortage(Predicate<Thread> victims, int first, int count) {
            this.victims = victims;
            this.first = first;
            this.count = count;
        }

        /** Returns whether the action returned. */
        boolean during(Action action) throws Exception {
            Tripwire.ALLOCATION.set(this);
            try {
                return survives(action);
            } finally {
                Tripwire.ALLOCATION.set(null);
            }
        }

        @Override
        public void run() {
            int past = victims.test(Thread.currentThread()) ? allocations.getAndIncrement() - first : -1;
            if (past >= 0 && past < count) {
                OutOfMemoryError error = new OutOfMemoryError("Allocation " + (first + past) + " fails on purpose");
                firstError = past == 0 ? error : firstError;
                throw error;
            }
        }
    }

    private static boolean survives(Action action) throws Exception {
        try {
            action.run();
            return true;
        } catch (OutOfMemoryError expected) {
            return false;
        } catch (InternalError wrapped) { // How JDK 17 reports that it had no memory to link a step's lambda.
            if (wrapped.getCause() instanceof OutOfMemoryError) {
                return false;
            }
            throw wrapped;
        }
    }

    /** Every disposer fails too, as it would if it needed memory. */
    static final class FullHeap {
        /** The bytes that are given back before each round of steps. To link a lambda takes far more than all of them. */
        private static final int[] SPARES = {0, 128, 512, 2048};

        private static final Object[] spares = new Object[SPARES.length];
        private static Object[] ballast;

        public static void main(String[] args) throws Exception {
            String subject = args[0];
            Drill drill = Drill.of(subject, EAGER);
            Drill backlog = Drill.of(subject, EAGER.withReclaimThreshold(64));
            Drill background = Drill.of(subject, DomainOptions.defaults());
            drill.failDisposers();
            backlog.failDisposers();
            for (int time = 0; time < 10 && backlog.kept() == 0; time++) {
                backlog.write();
            }
            drill.arrive();
            AutoCloseable held = drill.holds.get(0).call();
            Action letGo = held::close;
            Action[] steps = drill.steps.toArray(new Action[drill.steps.size() + 2]);
            steps[steps.length - 2] = background::write;
            steps[steps.length - 1] = backlog::close;

            int failures = runOnAFullHeap(letGo, steps);

            assertTrue(failures > 0, "The heap was not full");
            drill.leave();
            background.write();
            eventually("the background has recovered", () -> background.undisposed() <= background.kept());
            List.of(drill, backlog, background).forEach(StackOverflowTest::closeElsewhere);
        }

        private static int runOnAFullHeap(Action letGo, Action[] steps) throws Exception {
            for (int round = 0; round < SPARES.length; round++) {
                spares[round] = SPARES[round] == 0 ? null : new byte[SPARES[round]];
            }
            Action fill = FullHeap::fill;
            survives(fill);
            survives(fill); // The first errors cleared soft references, and left their stack traces behind.
            try {
                int failures = 0;
                letGo.run();
                for (int round = 0; round < SPARES.length; round++) {
                    spares[round] = null;
                    for (Action step : steps) {
                        if (SPARES[round] == 0) {
                            survives(fill); // What was let go since the last time could be room enough for a step.
                        }
                        failures += survives(step) ? 0 : 1;
                    }
                }
                return failures;
            } finally {
                ballast = null;
            }
        }

        private static void fill() {
            for (int length = 1 << 16; length > 0; length /= 16) {
                try {
                    while (true) {
                        Object[] more = new Object[length];
                        more[0] = ballast;
                        ballast = more;
                    }
                } catch (OutOfMemoryError full) {
                    // Smaller pieces may still fit.
                }
            }
        }
    }
}
