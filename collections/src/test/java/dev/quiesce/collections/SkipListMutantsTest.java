package dev.quiesce.collections;

import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.testing.Race;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.LongToIntFunction;
import java.util.stream.LongStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Races the skip list at each step, and shows that the same races catch planted faults on their first run. Each mutant is
 * the real source with one edit. They are compiled into other packages, which also proves that it needs only the public API.
 */
public class SkipListMutantsTest {
    private static final Path SOURCES = Path.of("src/main/java/dev/quiesce/collections");
    private static final String INTACT = "intact";

    /** A key's last digit is the height of its node. */
    private static final long[] KEYS = {11, 21, 33, 41, 52, 61};

    private static URLClassLoader compiled;

    /** What each copy of the map is made to implement. */
    public interface Subject extends AutoCloseable {
        void put(long key, long value);

        boolean remove(long key);

        long getOrDefault(long key, long absent);

        OptionalLong floorKey(long key);

        List<Long> keys();

        long blocks();

        @Override
        void close();
    }

    @SuppressWarnings("ImmutableEnumChecker") // Its lambdas have no state.
    enum Duel {
        LOOKUP_BESIDE_REMOVALS(
                map -> assertEquals(61, map.getOrDefault(31, 0) + map.getOrDefault(61, 0)),
                removing(11, 21, 33, 41, 52),
                61),
        SCAN_BESIDE_REMOVALS(
                map -> assertTrue(map.keys().containsAll(List.of(11L, 52L))), removing(21, 33, 41), 11, 52, 61),
        FLOOR_BESIDE_REMOVALS(
                map -> assertTrue(
                        List.of(21L, 33L, 41L).contains(map.floorKey(50).orElseThrow())),
                removing(41, 33, 52),
                11,
                21,
                61),
        TALL_REMOVAL_BESIDE_A_LOOKUP(removing(33), map -> map.getOrDefault(33, 0), 11, 21, 41, 52, 61),
        SHORT_REMOVAL_BESIDE_A_LOOKUP(removing(21), map -> map.getOrDefault(21, 0), 11, 33, 41, 52, 61),
        REMOVAL_BESIDE_A_RETURN(
                map -> map.remove(33),
                map -> {
                    map.remove(33);
                    map.put(33, 33);
                    map.remove(33);
                },
                11,
                21,
                41,
                52,
                61),
        INSERTION_BESIDE_ITS_REMOVAL(map -> map.put(43, 43), map -> {
            map.put(43, 43);
            map.remove(43);
        }),
        INSERTION_BESIDE_REMOVALS(map -> map.put(43, 43), removing(33, 41, 52), 11, 21, 43, 61);

        final Consumer<Subject> operation;
        final Consumer<Subject> rival;

        /** The keys that must be left, or none if that depends on who wins. */
        final List<Long> left;

        Duel(Consumer<Subject> operation, Consumer<Subject> rival, long... left) {
            this.operation = operation;
            this.rival = rival;
            this.left = LongStream.of(left).boxed().toList();
        }

        private static Consumer<Subject> removing(long... keys) {
            return map -> LongStream.of(keys).forEach(key -> assertTrue(map.remove(key)));
        }
    }

    enum Mutant {
        MISSING_PROTECT(
                "guard == null ? link(node, level) :",
                "true ? link(node, level) :",
                Duel.LOOKUP_BESIDE_REMOVALS,
                "freed"),
        MISSING_VALIDATION(
                "if (isMarked(current)) {",
                "current = blockOf(current); if (false) {",
                Duel.LOOKUP_BESIDE_REMOVALS,
                "freed"),
        REUSED_SLOT("previous = current;", "previous = current; slot ^= 1;", Duel.LOOKUP_BESIDE_REMOVALS, "freed"),
        REUSED_SLOT_IN_A_SCAN(
                "if (node == CHANGED) {", "slot ^= 1; if (node == CHANGED) {", Duel.SCAN_BESIDE_REMOVALS, "freed"),
        UNPROTECTED_PEEK(
                "if (found < key) {",
                "if (found < key && (next == NULL || key(next) > found)) {",
                Duel.LOOKUP_BESIDE_REMOVALS,
                "freed"),
        RETIRE_BEFORE_THE_LAST_LEVEL_IS_UNLINKED(
                "LINKS + height, height + 1)",
                "LINKS + height, height)",
                Duel.TALL_REMOVAL_BESIDE_A_LOOKUP,
                "retired before"),
        DOUBLE_RETIRE("if (unlinked) {", "if (true) {", Duel.SHORT_REMOVAL_BESIDE_A_LOOKUP, "retired or freed already"),
        RETIRE_WHILE_THE_INSERTER_STILL_LINKS(
                "untie(node, 1);",
                "if (level == 0) { pool.retire(node); }",
                Duel.INSERTION_BESIDE_ITS_REMOVAL,
                "freed"),
        LEVEL_LINKED_AFTER_THE_REMOVAL_STAYS(
                "if (isMarked(link(node, linked - 1))) {",
                "if (false) {",
                Duel.INSERTION_BESIDE_ITS_REMOVAL,
                "blocks in use");

        final String original;
        final String edited;
        final Duel caughtBy;
        final String symptom;

        Mutant(String original, String edited, Duel caughtBy, String symptom) {
            this.original = original;
            this.edited = edited;
            this.caughtBy = caughtBy;
            this.symptom = symptom;
        }

        String home() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    @BeforeAll
    static void compileEveryCopy(@TempDir Path folder) throws IOException {
        String list = Files.readString(SOURCES.resolve("SkipList.java"));
        String map = edit(Files.readString(SOURCES.resolve("SkipListMap.java")), "implements AutoCloseable {", """
                implements dev.quiesce.collections.SkipListMutantsTest.Subject {
                    public long blocks() { return pool.blocksInUse(); }
                    public java.util.List<Long> keys() {
                        java.util.List<Long> keys = new java.util.ArrayList<>();
                        forEach(Long.MIN_VALUE, Long.MAX_VALUE, (key, value) -> keys.add(key));
                        return keys;
                    }
                """);
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-cp", System.getProperty("java.class.path")));
        arguments.addAll(write(folder, INTACT, list, map));
        for (Mutant mutant : Mutant.values()) {
            arguments.addAll(write(folder, mutant.home(), edit(list, mutant.original, mutant.edited), map));
        }
        assertEquals(0, ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)));
        compiled = new URLClassLoader(new URL[] {folder.toUri().toURL()}, Subject.class.getClassLoader());
    }

    @AfterAll
    static void closeTheLoader() throws IOException {
        compiled.close();
    }

    private static String edit(String source, String original, String edited) {
        int at = source.indexOf(original);
        assertTrue(at >= 0 && at == source.lastIndexOf(original), "The source should have, just once: " + original);
        return source.replace(original, edited);
    }

    private static List<String> write(Path folder, String home, String list, String map) throws IOException {
        Path files = Files.createDirectory(folder.resolve(home));
        return List.of(
                Files.writeString(files.resolve("SkipList.java"), moved(list, home))
                        .toString(),
                Files.writeString(files.resolve("SkipListMap.java"), moved(map, home))
                        .toString());
    }

    private static String moved(String source, String home) {
        return source.replace("dev.quiesce.collections.SkipList.", home + ".SkipList.")
                .replace(
                        "package dev.quiesce.collections;",
                        "package " + home + "; import " + BlockPool.class.getName() + ";");
    }

    @ParameterizedTest
    @EnumSource
    void theSkipListSurvivesTheRivalAtEachStep(Duel duel) {
        race("checked", INTACT, duel);
        race("checked-rcu", INTACT, duel);
    }

    @ParameterizedTest
    @EnumSource
    void aPlantedFaultFailsOnItsFirstRun(Mutant mutant) {
        AssertionError failure =
                assertThrows(AssertionError.class, () -> race("checked", mutant.home(), mutant.caughtBy));
        assertMentions(failure.getMessage(), "With the rival at step", mutant.symptom);
    }

    private static void race(String strategy, String home, Duel duel) {
        Race.atEachStep(strategy, race -> {
            try (Subject map = create(home, race.domain())) {
                LongStream.of(KEYS).forEach(key -> map.put(key, key));
                race.run(() -> duel.operation.accept(map), () -> duel.rival.accept(map));

                long blocks = map.blocks(); // First, because a search would finish a removal that was left undone.
                List<Long> keys = map.keys();
                assertEquals(1 + keys.size(), blocks, "blocks in use");
                assertEquals(duel.left.isEmpty() ? keys : duel.left, keys);
                keys.forEach(key -> assertEquals(key, map.getOrDefault(key, 0)));
            }
        });
    }

    private static Subject create(String home, ReclamationDomain domain) throws ReflectiveOperationException {
        Constructor<?> constructor = compiled.loadClass(home + ".SkipListMap")
                .getDeclaredConstructor(ReclamationDomain.class, long.class, LongToIntFunction.class);
        constructor.setAccessible(true);
        return (Subject) constructor.newInstance(domain, 1024, (LongToIntFunction) key -> (int) (key % 10));
    }
}
