package dev.quiesce;

import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class DomainOptionsTest {
    private static final DomainOptions DEFAULTS = DomainOptions.defaults();

    @Test
    void defaultsAreAsDocumented() {
        assertEquals(
                List.of(
                        Optional.empty(),
                        OptionalInt.empty(),
                        64L << 20,
                        true,
                        Optional.empty(),
                        Duration.ofSeconds(10),
                        false,
                        Optional.empty()),
                settings(DEFAULTS));
    }

    @Test
    void eachChangeMakesACopyThatKeepsEveryOtherSetting() {
        Executor executor = Runnable::run;
        List<Object> expected = List.of(
                Optional.of("pages"),
                OptionalInt.of(0),
                0L,
                false,
                Optional.of(executor),
                Duration.ofNanos(1),
                true,
                Optional.of(Duration.ZERO));
        List<UnaryOperator<DomainOptions>> changes = List.of(
                options -> options.withName("pages"),
                options -> options.withReclaimThreshold(0),
                options -> options.withPendingBytesThreshold(0),
                options -> options.withBackgroundReclaim(false),
                options -> options.withExecutor(executor),
                options -> options.withStallWarning(Duration.ofNanos(1)),
                options -> options.withFailureHandler(failure -> {}),
                options -> options.withCloseTimeout(Duration.ZERO));
        DomainOptions options = DEFAULTS;
        for (int i = 0; i < 2 * changes.size(); i++) { // The second lap copies every changed setting.
            int changed = i % changes.size();
            List<Object> before = settings(options);
            DomainOptions copy = changes.get(changed).apply(options);
            assertEquals(before, settings(options));
            List<Object> after = new ArrayList<>(before);
            after.set(changed, expected.get(changed));
            assertEquals(after, settings(copy));
            options = copy;
        }
    }

    @Test
    void failureHandlerIsTheOneGiven() {
        List<Object> handled = new ArrayList<>();
        Throwable failure = new IOException();
        DEFAULTS.withFailureHandler(handled::add).failureHandler().orElseThrow().accept(failure);
        assertEquals(List.of(failure), handled);
    }

    @Test
    void badValueGetsAMessageWithTheOptionTheValuesAllowedAndTheValueGiven() {
        assertIllegal(() -> DEFAULTS.withName(" "), "name", "not be blank");
        assertIllegal(() -> DEFAULTS.withReclaimThreshold(-3), "reclaimThreshold", "0 or more", "-3");
        assertIllegal(() -> DEFAULTS.withPendingBytesThreshold(-4), "pendingBytesThreshold", "0 or more", "-4");
        assertIllegal(() -> DEFAULTS.withStallWarning(Duration.ZERO), "stallWarning", "longer than zero", "PT0S");
        assertIllegal(() -> DEFAULTS.withStallWarning(Duration.ofSeconds(-1)), "stallWarning", "PT-1S");
        assertIllegal(() -> DEFAULTS.withCloseTimeout(Duration.ofSeconds(-1)), "closeTimeout", "zero or more", "PT-1S");
    }

    @Test
    void nullGetsAMessageWithTheOption() {
        assertNullRefused(() -> DEFAULTS.withName(null), "name");
        assertNullRefused(() -> DEFAULTS.withExecutor(null), "executor");
        assertNullRefused(() -> DEFAULTS.withStallWarning(null), "stallWarning");
        assertNullRefused(() -> DEFAULTS.withCloseTimeout(null), "closeTimeout");
        assertNullRefused(() -> DEFAULTS.withFailureHandler(null), "failureHandler");
    }

    private static List<Object> settings(DomainOptions options) {
        return List.of(
                options.name(),
                options.reclaimThreshold(),
                options.pendingBytesThreshold(),
                options.backgroundReclaim(),
                options.executor(),
                options.stallWarning(),
                options.failureHandler().isPresent(),
                options.closeTimeout());
    }

    private static void assertIllegal(Supplier<DomainOptions> change, String... words) {
        assertMentions(assertThrows(IllegalArgumentException.class, change::get).getMessage(), words);
    }

    private static void assertNullRefused(Supplier<DomainOptions> change, String option) {
        assertMentions(assertThrows(NullPointerException.class, change::get).getMessage(), option);
    }
}
