package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.FenceMode;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Child JVMs that forbid themselves {@code membarrier}, as a container's system-call filter may. */
class SandboxTest {
    private static final int KILLED_BY_SIGSYS = 128 + 31;

    @TempDir
    Path directory;

    @Test
    void probingKillsAProcessWhoseSandboxSaysSo() throws Exception {
        assertEquals(
                KILLED_BY_SIGSYS,
                sandboxed().start(Sandboxed.class, "KILL", "first").status());
    }

    @Test
    void fullFencesMakeNoProbe() throws Exception {
        String output = sandboxed()
                .with("-Dquiesce.fence=full")
                .start(Sandboxed.class, "KILL", "first")
                .output();
        assertEquals("FULL: quiesce.fence=full was set", output.strip());
    }

    /** The JDK then says that native access is enabled, as it does once a library on the class path has used JNI. */
    @Test
    void nativeCodeLoadedWithNoFlagLeadsToAProbeUnlessTheSettingForbidsIt() throws Exception {
        assumeTrue(ChildJvm.usesMembarrier() && Runtime.version().feature() >= 24);
        assertEquals(
                KILLED_BY_SIGSYS,
                new ChildJvm(directory).start(Sandboxed.class, "KILL", "first").status());
        String output = new ChildJvm(directory)
                .with("-Dquiesce.fence=full")
                .start(Sandboxed.class, "KILL", "first")
                .output();
        assertMentions(output, "FULL: ");
    }

    @Test
    void withoutNativeAccessThereIsNoProbeAndTheReasonGivesTheFlag() throws Exception {
        String output = sandboxed()
                .withLibrariesAsModules()
                .withoutLogProvider()
                .start(Sandboxed.class, "KILL", "first")
                .output();
        assertMentions(output, "FULL: ", "--enable-native-access=dev.quiesce");
        assertEquals(1, output.lines().count(), output);
    }

    @Test
    void refusalAtTheStartFallsBackToFullFencesInSilence() throws Exception {
        String output = sandboxed().start(Sandboxed.class, "REFUSE", "first").output();
        assertMentions(output, "FULL: ", "kernel");
        assertEquals(1, output.lines().count(), output);
    }

    @Test
    void refusalLaterFallsBackToSafepointsWithOneWarning() throws Exception {
        String output = sandboxed()
                .with("-Xlog:safepoint:file=safepoints")
                .start(Sandboxed.class, "REFUSE", "later")
                .output();
        assertMentions(output, "MEMBARRIER: ", "a later call failed");
        assertEquals(1, CapturedLog.entries(output, "WARN").size(), output);
        assertMentions(CapturedLog.entries(output, "WARN").get(0), "membarrier failed", "-Dquiesce.fence=full");
        long safepoints = Files.readAllLines(directory.resolve("safepoints")).stream()
                .filter(line -> line.contains("\"ThreadDump\""))
                .count();
        assertTrue(safepoints >= Sandboxed.BARRIERS_NEEDED, "Only " + safepoints + " safepoints stood in");
    }

    @Test
    void askingForMembarrierWhereItCannotBeHadWarnsOnceAndUsesFullFences() throws Exception {
        ChildJvm child = Runtime.version().feature() < 22
                ? new ChildJvm(directory).with("-Dquiesce.fence=membarrier").start(QuietGuestTest.Tour.class, "FULL")
                : sandboxed().with("-Dquiesce.fence=membarrier").start(Sandboxed.class, "REFUSE", "first");
        List<String> warnings = CapturedLog.entries(child.output(), "WARN");
        assertEquals(1, warnings.size(), warnings::toString);
        assertMentions(warnings.get(0), "quiesce.fence=membarrier", "full fences are in use");
    }

    private ChildJvm sandboxed() {
        assumeTrue(ChildJvm.usesMembarrier(), "Needs a JVM on which membarrier works");
        return new ChildJvm(directory).with(ChildJvm.NATIVE_ACCESS);
    }

    /** Installs a filter, first or once the mode is chosen, works every subject under it, and prints the mode. */
    static final class Sandboxed {
        /** One for each of rcu, hazptr, epoch, Swapper and Storage, whose idle reader only a barrier can clear. */
        static final int BARRIERS_NEEDED = 5;

        public static void main(String[] args) throws Throwable {
            boolean later = args[1].equals("later");
            if (later) {
                assertEquals(FenceMode.MEMBARRIER, FenceMode.current());
            }
            Seccomp.valueOf(args[0]).install();
            for (Subject subject : Subject.values()) {
                Resource first = new Resource();
                try (Shared<Resource> shared = subject.share(first);
                        Worker idle = new Worker("idle")) {
                    idle.run(() -> shared.read(Resource::use));
                    shared.replace(new Resource());
                    if (later) {
                        first.awaitDisposal();
                    }
                }
                first.assertDisposedOnce();
                if (later) {
                    Reloads.run(subject, 20, Resource::new, Resource::use);
                }
            }
            System.out.println(FenceMode.current() + ": " + FenceMode.reason());
        }
    }
}
