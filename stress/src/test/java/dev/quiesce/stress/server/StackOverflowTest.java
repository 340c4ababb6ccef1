package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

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
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each operation with every amount of stack left, from none to plenty. */
class StackOverflowTest {
    private static final DomainOptions EAGER =
            DomainOptions.defaults().withBackgroundReclaim(false).withReclaimThreshold(0);

    private static final Map<String, ChildJvm> COLD = new HashMap<>();
    private static ChildJvm compiled;

    /** They share the cores, and the tests collect them. */
    @BeforeAll
    static void startJvms(@TempDir Path directory) throws IOException {
        compiled = child(directory.resolve("compiled"))
                .with("-Xbatch", "-XX:-TieredCompilation", "-XX:CompileThreshold=1000")
                .with("-XX:CompileCommand=quiet", "-XX:CompileCommand=compileonly,dev.quiesce.*::*")
                .with("-XX:CompileCommand=exclude,*::descend") // An overflow takes time for each frame above it.
                .start(Compiled.class);
        for (String subject : Drill.names()) {
            COLD.put(subject, child(directory.resolve(subject)).with("-Xint").start(Cold.class, subject));
        }
    }

    @AfterAll
    static void stopJvms() {
        compiled.destroy();
        COLD.values().forEach(ChildJvm::destroy);
    }

    /** In a JVM of its own, so that each path first runs, and is linked, at the very end of the stack. */
    @ParameterizedTest
    @MethodSource("dev.quiesce.stress.server.Drill#names")
    void interpretedAndColdNothingIsLostOrLeftHeld(String subject) throws Exception {
        assertEquals("", COLD.get(subject).output());
    }

    @Test
    void compiledNothingIsLostOrLeftHeld() throws Exception {
        assertEquals("", compiled.output());
    }

    @ParameterizedTest
    @EnumSource
    void taskThatWritesAtEachLevelOfAnEndlessRecursionLosesNothing(Subject subject) throws Exception {
        List<DomainOptions> both =
                List.of(DomainOptions.defaults(), DomainOptions.defaults().withReclaimThreshold(64));
        for (DomainOptions options : subject.isDomain() ? both : both.subList(0, 1)) {
            Drill drill = Drill.of(subject, options);
            try (Worker task = new Worker("task", runnable -> new Thread(null, runnable, "", 176 << 10))) {
                for (int trial = 0; trial < 3; trial++) {
                    task.run(() -> assertThrows(StackOverflowError.class, () -> writeWithoutEnd(drill)));
                }
                closeElsewhere(drill);
            }
        }
    }

    @SuppressWarnings("InfiniteRecursion")
    private static void writeWithoutEnd(Drill drill) {
        drill.write();
        writeWithoutEnd(drill);
    }

    private static ChildJvm child(Path directory) throws IOException {
        return new ChildJvm(Files.createDirectory(directory))
                .inThisFenceMode()
                .with("-Xss176k", "-XX:MaxJavaStackTraceDepth=24", "-XX:+UseSerialGC");
    }

    /** The drill's thread must live meanwhile, or what it left open would be released for it. */
    static void closeElsewhere(Drill drill) {
        try (Worker closer = new Worker("closer")) {
            closer.run(drill::close);
        }
        drill.verify();
    }

    static final class Cold {
        public static void main(String[] args) {
            String subject = args[0];
            sweep(subject, Thread::new, 0);
            if (VirtualThreads.available()) {
                sweep(subject, VirtualThreads.factory(), 0);
            }
        }
    }

    static final class Compiled {
        public static void main(String[] args) {
            for (String subject : Drill.names()) {
                sweep(subject, Thread::new, 1200);
            }
        }
    }

    private static void sweep(String subject, ThreadFactory threads, int warmUps) {
        try (Worker diver = new Worker("diver", threads)) {
            Drill prompt = Drill.of(subject, DomainOptions.defaults());
            diver.run(() -> Dive.untilItSucceeds(prompt::write));
            eventually("no further call is needed", () -> prompt.undisposed() <= prompt.kept());
            closeElsewhere(prompt);

            Drill drill = Drill.of(subject, EAGER);
            diver.run(() -> {
                drill.arrive();
                closeEachHold(drill);
                for (Action step : drill.steps) {
                    for (int time = 0; time < warmUps; time++) {
                        step.run();
                    }
                    Dive.atEveryDepth(step);
                }
                drill.leave();
            });
            closeElsewhere(drill);

            Drill closing = Drill.of(subject, EAGER.withReclaimThreshold(64));
            diver.run(() -> {
                closing.write();
                Dive.untilItSucceeds(closing::close);
            });
            closing.verify();
            if (subject.equals("STORAGE")) {
                diver.run(StackOverflowTest::closeGuardsThatOutliveTheirStorage);
            }
        }
    }

    /** Each is opened with plenty of stack. A close that overflows must leave it open, for the next to close. */
    private static void closeEachHold(Drill drill) throws Exception {
        for (Callable<AutoCloseable> hold : drill.holds) {
            AutoCloseable held = hold.call();
            drill.writeWhileHolding();
            Dive.untilItSucceeds(held::close);
        }
    }

    /** The guard has no room for the disposer. It leaves that to the background, or if there is none to another close. */
    private static void closeGuardsThatOutliveTheirStorage() throws Exception {
        for (DomainOptions options : List.of(DomainOptions.defaults(), EAGER)) {
            Drill drill = Drill.of(Subject.STORAGE, options);
            AutoCloseable guard = drill.holds.get(0).call();
            drill.close();
            Dive.untilItSucceeds(guard::close);
            if (!options.backgroundReclaim()) {
                drill.close();
            }
            eventually("the last value is disposed", () -> drill.undisposed() == 0);
            drill.verify();
        }
    }

    /** Recurses until the stack overflows, and tries an action in each frame on the way back. */
    private static final class Dive {
        /** About 80 KiB of the stack are usable. This much of that is well past the room that a pass asks for. */
        private static final double DEEPEST_PART = 0.55;

        private final Action action;
        private final boolean once;
        private int bottom;
        private int failures;
        private int successes;
        private Throwable unexpected;

        private Dive(Action action, boolean once) {
            this.action = action;
            this.once = once;
        }

        static void atEveryDepth(Action action) {
            new Dive(action, false).run();
        }

        static void untilItSucceeds(Action action) {
            new Dive(action, true).run();
        }

        private void run() {
            descend(0);
            if (unexpected != null || failures == 0 || successes == 0) {
                throw new AssertionError(failures + " overflows and " + successes + " successes", unexpected);
            }
        }

        @SuppressWarnings("InfiniteRecursion")
        private void descend(int depth) {
            bottom = depth;
            try {
                descend(depth + 1);
            } catch (StackOverflowError atTheBottom) {
                // The way back begins here.
            }
            if (successes == 0 || (!once && bottom - depth < DEEPEST_PART * bottom)) {
                try {
                    action.run();
                    successes++;
                } catch (VirtualMachineError overflow) { // The JDK wraps one that strikes while it links.
                    failures++;
                } catch (Throwable other) {
                    unexpected = unexpected == null ? other : unexpected;
                }
            }
        }
    }
}
