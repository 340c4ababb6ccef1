package dev.quiesce.stress.server;

import static java.util.stream.Collectors.toMap;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.fence.Exemption;
import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import java.nio.file.Path;
import java.security.Permission;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whom the published classes sample, and what the JVM does for it, as HotSpot's own log tells. */
class HandshakeTest {
    private static final boolean HAS_HANDSHAKES = Runtime.version().feature() >= 21;
    private static final boolean ALLOWS_LATE_SECURITY_MANAGER =
            Runtime.version().feature() == 17;
    private static final String SCENE = "scene ";

    /** Any safepoint but those that HotSpot takes for its own housekeeping. */
    private static final Pattern SAFEPOINT = Pattern.compile("Safepoint \"(?!Cleanup|ICBufferFull)");

    private static final Pattern HANDSHAKE = Pattern.compile("Handshake \"GetStackTrace\\w*\", Targeted threads: 1,");

    private static Map<String, String> logs;

    @BeforeAll
    static void play(@TempDir Path directory) throws Exception {
        String output = new ChildJvm(directory)
                .with("-Dquiesce.fence=handshake", "-Xlog:safepoint,handshake", "-XX:+UseSerialGC", "-Xmn256m")
                .start(Scenes.class)
                .output();
        logs = Arrays.stream(output.split(SCENE, -1))
                .skip(1)
                .collect(toMap(scene -> scene.lines().findFirst().orElseThrow(), scene -> scene));
    }

    /** On JDK 17 the same call stops every thread, which shows that this test can see a safepoint. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "epoch", "hazptr", "storage"})
    void anIdleReaderWithNoFenceIsSampledOnceAndFromJdk21NoOtherThreadStops(String subject) {
        assertSamples(1, subject + " exempt");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "epoch", "hazptr"})
    void aThreadThatHasReadTooLittleIsNeverSampled(String strategy) {
        assertSamples(0, strategy + " seldom");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "epoch", "hazptr"})
    void aThreadThatOverridesGetStackTraceKeepsItsFence(String strategy) {
        assertSamples(0, strategy + " overriding");
    }

    @Test
    void aStorageTakesNothingFromALiveThreadThatItCannotSample() {
        assertSamples(0, "storage overriding");
    }

    @Test
    void underASecurityManagerThatCameLateAThreadKeepsItsFence() {
        assumeTrue(ALLOWS_LATE_SECURITY_MANAGER, "only JDK 17 allows that with no flag");
        assertSamples(0, "rcu secured");
    }

    private static void assertSamples(long samples, String scene) {
        String log = logs.get(scene);
        assertEquals(
                HAS_HANDSHAKES ? samples : 0, HANDSHAKE.matcher(log).results().count(), log);
        assertEquals(
                HAS_HANDSHAKES ? 0 : samples, SAFEPOINT.matcher(log).results().count(), log);
    }

    /** In each, a thread reads and goes idle, and then the value is replaced three times. */
    static final class Scenes {
        private static final DomainOptions MANUAL = DomainOptions.defaults().withBackgroundReclaim(false);
        private static final int WRITES = 3;

        private Scenes() {}

        public static void main(String[] arguments) throws Exception {
            for (String strategy : List.of("rcu", "epoch", "hazptr")) {
                domain(strategy, " exempt", Thread::new, Exemption.READS_TO_EARN);
                domain(strategy, " seldom", Thread::new, Exemption.READS_TO_EARN - 1);
                domain(strategy, " overriding", Overriding::new, Exemption.READS_TO_EARN);
            }
            storage("storage exempt", Thread::new, WRITES);
            storage("storage overriding", Overriding::new, WRITES - 1);
            if (ALLOWS_LATE_SECURITY_MANAGER) {
                System.out.println(SCENE + "securing");
                forbidStackTraces();
                domain("rcu", " secured", Thread::new, Exemption.READS_TO_EARN);
            }
            System.out.println(SCENE + "exit");
        }

        @SuppressWarnings("removal")
        private static void forbidStackTraces() {
            System.setSecurityManager(new SecurityManager() {
                @Override
                public void checkPermission(Permission permission) {
                    if (permission.getName().equals("getStackTrace")) {
                        throw new SecurityException("No stack traces");
                    }
                }
            });
        }

        private static void domain(String strategy, String scene, ThreadFactory threads, int reads)
                throws InterruptedException, ExecutionException {
            System.out.println(SCENE + strategy + scene);
            AtomicReference<Object> source = new AtomicReference<>(new Object());
            ExecutorService reader = Executors.newSingleThreadExecutor(threads);
            try (ReclamationDomain domain = ReclamationDomain.create(strategy, MANUAL)) {
                reader.submit(() -> {
                            for (int read = 0; read < reads; read++) {
                                try (Guard guard = domain.enter()) {
                                    guard.protect(source);
                                }
                            }
                        })
                        .get();
                for (int write = 0; write < WRITES; write++) {
                    domain.retire(source.getAndSet(new Object()), old -> {});
                    assertEquals(1, domain.reclaim());
                }
            } finally {
                reader.shutdown();
            }
        }

        private static void storage(String scene, ThreadFactory threads, int disposals)
                throws InterruptedException, ExecutionException {
            System.out.println(SCENE + scene);
            AtomicInteger disposed = new AtomicInteger();
            ExecutorService reader = Executors.newSingleThreadExecutor(threads);
            try (Storage<Object> storage =
                    new Storage<>(new Object(), old -> disposed.incrementAndGet(), null, MANUAL)) {
                reader.submit(() -> {
                            try (SnapshotGuard<Object> guard = storage.load()) {}
                        })
                        .get();
                for (int write = 0; write < WRITES; write++) {
                    storage.update(new Object());
                }
                assertEquals(disposals, disposed.get());
            } finally {
                reader.shutdown();
            }
        }
    }

    /** Sampling it would prove nothing, so nobody may try. */
    private static final class Overriding extends Thread {
        Overriding(Runnable task) {
            super(task);
        }

        @Override
        public StackTraceElement[] getStackTrace() {
            throw new AssertionError("A thread that overrides getStackTrace was sampled");
        }
    }
}
