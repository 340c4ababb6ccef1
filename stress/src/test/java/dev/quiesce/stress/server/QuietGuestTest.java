package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.FenceMode;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.GuardKind;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.snapshot.ReclaimerThread;
import dev.quiesce.snapshot.Storage;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** Promise 11, each part in a JVM of its own. */
class QuietGuestTest {
    @TempDir
    Path directory;

    @Test
    void withNoFlagsNothingIsPrinted() throws Exception {
        assertEquals("", quietChild().start(Tour.class).output());
    }

    @Test
    void asNamedModulesNothingIsPrinted() throws Exception {
        ChildJvm child = quietChild().withLibrariesAsModules();
        if (ChildJvm.usesMembarrier()) {
            child.with("--enable-native-access=dev.quiesce");
        } else {
            child.inThisFenceMode();
        }
        assertEquals("", child.start(Tour.class, FenceMode.current().name()).output());
    }

    @Test
    void javaBaseIsEnoughAndNeitherAShutdownHookNorALoggerIsSetUp() throws Exception {
        ChildJvm child =
                quietChild().inThisFenceMode().with("--limit-modules", "java.base", "-Xlog:class+load:file=classes");
        assertEquals("", child.start(Tour.class, FenceMode.current().name()).output());
        String loaded = Files.readString(directory.resolve("classes"));
        assertTrue(loaded.contains(Swapper.class.getName()));
        assertFalse(loaded.contains("java.lang.ApplicationShutdownHooks"));
        assertFalse(loaded.contains("org.slf4j.LoggerFactory"));
    }

    @Test
    void jvmExitsWithGarbagePendingBehindOpenGuards() throws Exception {
        assertEquals(
                "", quietChild().inThisFenceMode().start(LeavesGarbage.class).output());
    }

    @Test
    void droppedClassLoaderIsCollectedThoughTheThreadsThatUsedItLive() throws Exception {
        assertEquals("", quietChild().inThisFenceMode().start(Redeploy.class).output());
    }

    @Test
    void withBackgroundReclaimOffNoThreadIsEverStarted() throws Exception {
        assertEquals("", quietChild().inThisFenceMode().start(Threadless.class).output());
    }

    @Test
    void readingAloneStartsNoThread() throws Exception {
        assertEquals("", quietChild().inThisFenceMode().start(OnlyReads.class).output());
    }

    @Test
    void badFenceSettingIsNamedWithTheValuesAllowedEveryTime() throws Exception {
        assertEquals(
                "",
                quietChild().with("-Dquiesce.fence=fast").start(BadFence.class).output());
    }

    private ChildJvm quietChild() {
        return new ChildJvm(directory).withoutLogProvider();
    }

    /** Uses every subject, the default domains and their threads, and closes what can be closed. */
    public static final class Tour {
        public static void main(String[] expectedFence) {
            for (Subject subject : Subject.values()) {
                Resource first = new Resource();
                try (Shared<Resource> shared = subject.share(first)) {
                    shared.read(Resource::use);
                    shared.replace(new Resource());
                    shared.read(Resource::use);
                    first.awaitDisposal();
                }
            }
            for (ReclamationDomain domain : List.of(Rcu.defaultDomain(), Hazptr.defaultDomain())) {
                GuardKind.ENTERED.open(domain).close();
                GuardKind.LEASED.open(domain).close();
                retireNew(domain).awaitDisposal();
            }
            try (ReclaimerThread reclaimer = new ReclaimerThread();
                    Storage<Resource> storage = new Storage<>(new Resource(), Resource::close, reclaimer)) {
                storage.update(new Resource());
            }
            for (String mode : expectedFence) {
                assertEquals(mode, FenceMode.current().name(), FenceMode.reason());
            }
        }
    }

    static final class LeavesGarbage {
        public static void main(String[] args) {
            Worker reader = new Worker("reader");
            for (Subject subject : Subject.values()) {
                Resource held = new Resource();
                Shared<Resource> shared = subject.share(held);
                reader.call(shared::acquire);
                subject.replaceUnderAReader(shared, new Worker("writer"));
                held.use();
            }
            Blocker neverFinishes = new Blocker();
            new ReclaimerThread().push(neverFinishes);
            neverFinishes.awaitBegun();
        }
    }

    static final class Redeploy {
        public static void main(String[] args) {
            try (Worker serverThread = new Worker("server")) {
                WeakReference<ClassLoader> application = serverThread.call(Redeploy::deployAndDrop);
                eventually("the class loader is collected", () -> {
                    System.gc();
                    return application.refersTo(null);
                });
            }
        }

        private static WeakReference<ClassLoader> deployAndDrop() throws Exception {
            List<URL> jars = new ArrayList<>();
            for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                jars.add(Path.of(entry).toUri().toURL());
            }
            ClassLoader original = Thread.currentThread().getContextClassLoader();
            try (URLClassLoader loader =
                    new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
                assertSame(loader, loader.loadClass(Guard.class.getName()).getClassLoader());
                Thread.currentThread().setContextClassLoader(loader);
                loader.loadClass(Tour.class.getName())
                        .getMethod("main", String[].class)
                        .invoke(null, (Object) new String[] {FenceMode.current().name()});
                return new WeakReference<>(loader);
            } finally {
                Thread.currentThread().setContextClassLoader(original);
            }
        }
    }

    static final class Threadless {
        public static void main(String[] args) {
            ThreadMXBean threads = ManagementFactory.getThreadMXBean();
            long before = threads.getTotalStartedThreadCount();
            for (Subject subject : Subject.values()) {
                if (subject != Subject.LIFE_LOCK) { // Its writer would wait for the guard.
                    DomainOptions options = DomainOptions.defaults().withBackgroundReclaim(false);
                    try (Shared<Resource> shared = subject.share(new Resource(), options);
                            Retained<Resource> guard = shared.acquire()) {
                        IntStream.range(0, 5_000).forEach(i -> shared.replace(new Resource()));
                    }
                }
            }
            assertEquals(before, threads.getTotalStartedThreadCount());
        }
    }

    static final class OnlyReads {
        public static void main(String[] args) {
            ThreadMXBean threads = ManagementFactory.getThreadMXBean();
            long before = threads.getTotalStartedThreadCount();
            for (Subject subject : Subject.values()) {
                Shared<Resource> neverClosed = subject.share(new Resource());
                neverClosed.read(Resource::use);
                assertEquals(before, threads.getTotalStartedThreadCount(), subject.name());
            }
            ReclamationDomain domain = Rcu.defaultDomain();
            domain.lease().close();
            domain.reclaim();
            assertEquals(before, threads.getTotalStartedThreadCount());
        }
    }

    static final class BadFence {
        public static void main(String[] args) {
            List<Executable> uses = new ArrayList<>(
                    List.of(FenceMode::current, FenceMode::reason, Rcu::defaultDomain, Hazptr::defaultDomain));
            for (Subject subject : Subject.values()) {
                if (subject != Subject.LIFE_LOCK) { // It has no fence to choose.
                    uses.add(() -> subject.share(new Resource()));
                }
            }
            for (int time = 0; time < 2; time++) {
                uses.forEach(use -> assertMentions(
                        assertThrows(IllegalArgumentException.class, use).getMessage(),
                        "quiesce.fence",
                        "auto, full, membarrier or handshake",
                        "fast"));
            }
        }
    }
}
