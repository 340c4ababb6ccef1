package dev.quiesce.collections;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.ReclamationDomain;
import java.util.TreeMap;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.LincheckAssertionError;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ManagedStrategyGuarantee;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lincheck's model checker, set up as the manual tells authors to. {@code -Dlincheck.effort=10} explores much more. */
@Timeout(1800)
class SkipListLincheckTest {
    private static final int EFFORT = Integer.getInteger("lincheck.effort", 1);

    /** Each key is also the height of its node. */
    @Param(name = "key", gen = IntGen.class, conf = "1:3")
    @Param(name = "value", gen = IntGen.class, conf = "1:2")
    public static final class Subject extends LincheckSubjects.Subject {
        private final SkipListMap map = new SkipListMap(domain, 1024, key -> (int) key);

        @Operation(params = {"key", "value"})
        public void put(int key, int value) {
            run(() -> {
                map.put(key, value);
                return null;
            });
        }

        @Operation(params = {"key", "value"})
        public boolean putIfAbsent(int key, int value) {
            return run(() -> map.putIfAbsent(key, value));
        }

        @Operation(params = {"key", "value"})
        public boolean increment(int key, int expected) {
            return run(() -> map.replace(key, expected, expected + 1));
        }

        @Operation(params = "key")
        public boolean remove(int key) {
            return run(() -> map.remove(key));
        }

        @Operation(params = "key")
        public long get(int key) {
            return run(() -> map.getOrDefault(key, -1));
        }

        @Operation(params = "key")
        public long floor(int key) {
            return run(() -> map.floorKey(key).orElse(0));
        }

        @Operation(params = "key")
        public long ceiling(int key) {
            return run(() -> map.ceilingKey(key).orElse(0));
        }
    }

    public static final class Model {
        private final TreeMap<Integer, Integer> map = new TreeMap<>();

        public void put(int key, int value) {
            map.put(key, value);
        }

        public boolean putIfAbsent(int key, int value) {
            return map.putIfAbsent(key, value) == null;
        }

        public boolean increment(int key, int expected) {
            return map.replace(key, expected, expected + 1);
        }

        public boolean remove(int key) {
            return map.remove(key) != null;
        }

        public long get(int key) {
            return map.getOrDefault(key, -1);
        }

        public long floor(int key) {
            return map.floorKey(key) == null ? 0 : map.floorKey(key);
        }

        public long ceiling(int key) {
            return map.ceilingKey(key) == null ? 0 : map.ceilingKey(key);
        }
    }

    /** One strategy for each of the two ways in which the list follows a link. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void isLinearizableAndObstructionFree(String strategy) {
        LincheckSubjects.domains = () -> ReclamationDomain.create(strategy, Fixture.EAGER);
        options().checkObstructionFreedom(true).check(Subject.class);
    }

    @Test
    void aDomainThatRecyclesAtOnceIsCaught() {
        LincheckSubjects.domains = RecyclingAtOnce::new;
        ModelCheckingOptions options = options().minimizeFailedScenario(false);
        assertThrows(LincheckAssertionError.class, () -> options.check(Subject.class));
    }

    private static ModelCheckingOptions options() {
        // snippet: lincheck
        ManagedStrategyGuarantee kitIsAtomic = forClasses(name -> name.equals(BlockPool.class.getName())
                        || (name.startsWith("dev.quiesce.") && !name.startsWith("dev.quiesce.collections.")))
                .allMethods()
                .treatAsAtomic();
        ModelCheckingOptions options = new ModelCheckingOptions().addGuarantee(kitIsAtomic);
        // end snippet
        return options.sequentialSpecification(Model.class)
                .addCustomScenario(scenario("put 1 1 | get 1 | remove 1 | get 1"))
                .addCustomScenario(scenario("put 1 1, put 2 1 | remove 2, put 2 2 | increment 2 1, get 2 | get 2"))
                .addCustomScenario(
                        scenario("put 1 1, put 2 2 | put 3 1, floor 2 | remove 2, remove 3, remove 1 | ceiling 1"))
                .iterations(EFFORT == 1 ? 1 : 3 * EFFORT)
                .invocationsPerIteration(100 * EFFORT)
                .actorsBefore(2)
                .threads(2)
                .actorsPerThread(3)
                .actorsAfter(1);
    }

    private static ExecutionScenario scenario(String text) {
        return LinearizabilityTest.parse(Subject.class, text);
    }
}
