package squirrel.agent.keys.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NativeCurvesTest {
  @Test
  void itTakesOverTheCurvesAloneAndAgreesWithTheJdk(@TempDir Path folder) throws Exception {
    Path earlier = Files.createFile(folder.resolve("conscrypt_openjdk_jni-windows-x86_641.dll"));
    NativeCurves.install(folder);
    assertThat(earlier).doesNotExist();
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(new ECGenParameterSpec("secp256r1"));
    KeyPair pair = generator.generateKeyPair();
    Signature signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(pair.getPrivate());
    signer.update((byte) 1);
    byte[] signature = signer.sign();

    assertThat(signer.getProvider()).isInstanceOf(NativeCurves.class);
    assertThat(SSLContext.getInstance("TLS").getProvider().getName()).isEqualTo("SunJSSE");
    for (String provider : List.of("SunEC", "NativeCurves")) {
      for (byte message : new byte[] {1, 2}) {
        Signature checker = Signature.getInstance("SHA256withECDSA", provider);
        checker.initVerify(pair.getPublic());
        checker.update(message);
        assertThat(checker.verify(signature)).isEqualTo(message == 1);
      }
    }
  }
}
