/** A bounded cache of open resources, each closed once its last reader has left. */
module dev.quiesce.cache {
    requires transitive com.github.benmanes.caffeine;
    requires transitive dev.quiesce;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.cache;
}
