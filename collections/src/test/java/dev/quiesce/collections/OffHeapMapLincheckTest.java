package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.LincheckAssertionError;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** As {@link LinearizabilityTest}, on a map whose keys all collide and whose fifth key makes the table grow. */
@Timeout(1800)
public class OffHeapMapLincheckTest {
    private static final int EFFORT = Integer.getInteger("lincheck.effort", 1);
    private static final String SUPPORT = "dev.quiesce.collections.support.";

    @ParameterizedTest
    @FieldSource("dev.quiesce.collections.Fixture#STRATEGIES")
    void isLinearizable(String strategy) {
        LincheckSubjects.domains = () -> ReclamationDomain.create(strategy, Fixture.EAGER);
        options().check(Subject.class);
    }

    @Test
    void aDomainThatRecyclesAtOnceIsCaught() {
        LincheckSubjects.domains = RecyclingAtOnce::new;
        ModelCheckingOptions options = options().minimizeFailedScenario(false);

        String report = assertThrows(LincheckAssertionError.class, () -> options.check(Subject.class))
                .getMessage();
        assertTrue(report.contains("Invalid execution results"), report);
    }

    private static ModelCheckingOptions options() {
        return new ModelCheckingOptions()
                .sequentialSpecification(Model.class)
                .addCustomScenario(new ExecutionScenario(
                        List.of(call("put", 1, 1), call("put", 2, 1), call("put", 3, 1), call("put", 5, 1)),
                        List.of(
                                List.of(call("get", 1)),
                                List.of(call("put", 4, 2), call("put", 1, 3), call("put", 2, 2))),
                        List.of(call("get", 1)),
                        null))
                .iterations(EFFORT)
                .invocationsPerIteration(60 * EFFORT)
                .actorsBefore(3)
                .threads(2)
                .actorsPerThread(EFFORT == 1 ? 2 : 3)
                .actorsAfter(1)
                .addGuarantee(forClasses(OffHeapMapLincheckTest::isAtomic)
                        .allMethods()
                        .treatAsAtomic());
    }

    /** Lincheck cannot see into a buffer, so it switches threads around each access. The domains have their own checks. */
    private static boolean isAtomic(String name) {
        return name.equals(SUPPORT + "Space")
                || name.equals(SUPPORT + "Entries")
                || name.equals(ValueView.class.getName())
                || (name.startsWith("dev.quiesce.") && !name.startsWith("dev.quiesce.collections."));
    }

    private static Actor call(String name, Integer... arguments) {
        return new Actor(
                Arrays.stream(Subject.class.getMethods())
                        .filter(method -> method.getName().equals(name))
                        .findFirst()
                        .orElseThrow(),
                List.of(arguments));
    }

    @Param(name = "key", gen = IntGen.class, conf = "1:4")
    @Param(name = "value", gen = IntGen.class, conf = "1:3")
    public static final class Subject extends LincheckSubjects.Subject {
        /** Large enough to keep spares, and so small that each displaced entry ends an era. */
        private final OffHeapMap map = new OffHeapMap(domain, 64 << 10, key -> 0);

        public Subject() {
            // Taking memory visits every shard, and Lincheck takes so long a loop for a livelock.
            map.put(key(0), key(0));
            map.remove(key(0));
        }

        @Operation
        public Long get(@Param(name = "key") int key) {
            byte[] value = run(() -> map.get(key(key)));
            return value == null ? null : ByteBuffer.wrap(value).getLong();
        }

        @Operation
        public void put(@Param(name = "key") int key, @Param(name = "value") int value) {
            map.put(key(key), key(value));
        }

        @Operation
        public boolean putIfAbsent(@Param(name = "key") int key, @Param(name = "value") int value) {
            return map.putIfAbsent(key(key), key(value));
        }

        @Operation
        public boolean replace(
                @Param(name = "key") int key, @Param(name = "value") int expected, @Param(name = "value") int value) {
            return map.replace(key(key), key(expected), key(value));
        }

        @Operation
        public boolean remove(@Param(name = "key") int key) {
            return map.remove(key(key));
        }

        @Operation
        public boolean removeIfEqual(@Param(name = "key") int key, @Param(name = "value") int expected) {
            return map.remove(key(key), key(expected));
        }
    }

    public static final class Model {
        private final Map<Integer, Long> map = new HashMap<>();

        public Long get(int key) {
            return map.get(key);
        }

        public void put(int key, int value) {
            map.put(key, (long) value);
        }

        public boolean putIfAbsent(int key, int value) {
            return map.putIfAbsent(key, (long) value) == null;
        }

        public boolean replace(int key, int expected, int value) {
            return map.replace(key, (long) expected, (long) value);
        }

        public boolean remove(int key) {
            return map.remove(key) != null;
        }

        public boolean removeIfEqual(int key, int expected) {
            return map.remove(key, (long) expected);
        }
    }
}
