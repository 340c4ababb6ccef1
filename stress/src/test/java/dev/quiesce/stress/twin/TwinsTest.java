package dev.quiesce.stress.twin;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.collections.ResourceMap;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.stress.Check;
import dev.quiesce.stress.Result;
import dev.quiesce.stress.Result.Status;
import dev.quiesce.stress.Stress;
import dev.quiesce.stress.Trial;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Keeps the table of twins and the fences of the libraries in step, without running a race. */
class TwinsTest {
    private static final Set<String> FENCES = Set.of("setVolatile", "fullFence", "heavy");

    /** No race can show these missing; docs/internals/correctness.md says why. */
    private static final Set<String> BEYOND_THE_RACES = Set.of(
            "engine.reader.ThreadTable.reindex",
            "engine.reader.SeatPool.loans",
            "engine.reader.SeatPool.borrowOverflow",
            "collections.support.Words.publish",
            "collections.support.pool.PoolMemory.setVolatile",
            "collections.Cells$Exchange.applyTo");

    static List<Twin> twins() {
        return Twins.all();
    }

    @ParameterizedTest
    @MethodSource("twins")
    void everyTwinHasItsCheckAndItsTargetsAndPassesTheVerifier(Twin twin) throws Exception {
        assertEquals(twin.check(), twin.checkAmong(Stress.checks()).name());
        try (Patch patch = twin.patch();
                URLClassLoader loader = loaderWith(patch)) {
            for (Edit edit : twin.edits()) {
                Class<?> edited = Class.forName(edit.className(), true, loader);
                assertEquals(patch.directory(), homeOf(edited));
            }
        }
    }

    @Test
    void everyExplicitFenceHasATwinOrIsKnownToBeBeyondTheRaces() throws Exception {
        Set<String> fences = new TreeSet<>();
        for (Class<?> member : List.of(
                Guard.class,
                Fences.class,
                Rcu.class,
                Hazptr.class,
                Swapper.class,
                ResourceMap.class,
                ResourceCache.class)) {
            Path home = homeOf(member);
            try (FileSystem jar = Files.isDirectory(home) ? null : FileSystems.newFileSystem(home)) {
                addFences(jar == null ? home : jar.getPath("/"), fences);
            }
        }
        Twins.all().forEach(twin -> twin.edits().forEach(edit -> fences.remove(edit.site())));
        assertEquals(new TreeSet<>(BEYOND_THE_RACES), fences, "Give each new fence a row in Twins");
    }

    @Test
    void anEditWhoseTargetIsGoneIsRefusedByName() {
        assertRefused("no class dev.quiesce.engine.Gone", Edit.releaseStore("engine.Gone.mark"));
        assertRefused("support.base.Wait.gone, but found 0", Edit.releaseStore("support.base.Wait.gone"));
        assertRefused(
                "setVolatile in support.base.Wait.nanos, but found 0", Edit.releaseStore("support.base.Wait.nanos"));
        assertRefused("has no convert", Edit.redirectCall("support.base.Wait.nanos", "convert", Unfenced.class));
    }

    @Test
    void anEditWithSeveralTargetsIsRefused() {
        assertRefused("but found 2", Edit.dropCall("support.base.Wait.until", "poll"));
    }

    @Test
    void aHuntGoesOnWithNewSeedsAndLongerTrialsUntilItSeesAViolation() throws Exception {
        Scripted check = new Scripted(Status.HELD, Status.HELD, Status.VIOLATED);
        assertEquals(Status.HELD, hunt(check, Duration.ofMinutes(1)).status());
        assertEquals(List.of(7L, 8L, 9L), check.trials.stream().map(Trial::seed).toList());
        assertEquals(
                List.of(1L, 2L, 3L),
                check.trials.stream().map(trial -> trial.duration().toSeconds()).toList());
    }

    @Test
    void aTwinThatIsNeverCaughtFails() throws Exception {
        assertEquals(
                Status.VIOLATED, hunt(new Scripted(Status.HELD), Duration.ZERO).status());
    }

    @Test
    void aCrashDoesNotCountAsCatchingATwin() throws Exception {
        assertEquals(
                Status.BROKEN,
                hunt(new Scripted(Status.BROKEN, Status.VIOLATED), Duration.ofMinutes(1))
                        .status());
    }

    private static Result hunt(Check check, Duration patience) throws IOException, InterruptedException {
        return Twins.all().get(0).hunt(check, Duration.ofSeconds(1), 7, patience);
    }

    private static void assertRefused(String expected, Edit edit) {
        String message = assertThrows(IllegalStateException.class, () -> Patch.of(List.of(edit)))
                .getMessage();
        assertTrue(message.contains(expected), message);
    }

    private static void addFences(Path root, Set<String> fences) throws IOException {
        try (Stream<Path> files = Files.walk(root.resolve("dev"))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".class")).toList()) {
                ClassNode type = new ClassNode();
                new ClassReader(Files.readAllBytes(file)).accept(type, 0);
                for (MethodNode method : type.methods) {
                    for (AbstractInsnNode instruction : method.instructions) {
                        if (instruction instanceof MethodInsnNode call && isFence(call)) {
                            fences.add(type.name.replace("dev/quiesce/", "").replace('/', '.') + "." + method.name);
                        }
                    }
                }
            }
        }
    }

    private static boolean isFence(MethodInsnNode call) {
        return FENCES.contains(call.name) && (call.owner.endsWith("/VarHandle") || call.owner.endsWith("/Fences"));
    }

    private static URLClassLoader loaderWith(Patch patch) throws IOException {
        List<URL> urls = new ArrayList<>();
        for (String entry : Trial.of(Duration.ZERO, 0)
                .patchedWith(patch.directory())
                .classPath()
                .split(File.pathSeparator, -1)) {
            urls.add(Path.of(entry).toUri().toURL());
        }
        return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    }

    private static Path homeOf(Class<?> type) throws URISyntaxException {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    }

    /** A check whose trials end as it is told. */
    private static final class Scripted implements Check {
        final List<Trial> trials = new ArrayList<>();
        private final List<Status> script;

        Scripted(Status... script) {
            this.script = List.of(script);
        }

        @Override
        public String name() {
            return "scripted";
        }

        @Override
        public int weight() {
            return 1;
        }

        @Override
        public Result run(Trial trial) {
            trials.add(trial);
            return new Result(script.get(trials.size() - 1), Map.of(), "");
        }
    }
}
