<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="m_reduced" name="m (reduced)" metaid="meta_m_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “m” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s P within 12%, up to time 10.</p>
  <p>It passes the audit. It may be used for its levels from time 40 to 50 (at worst, P is off by under 0.0001% of its original&apos;s scale); and at parameter values that vary by about 20% (16 of 16 random draws stay within 24%).</p>
  <h2>Steps</h2>
  <ol>
    <li>C is taken as quasi-steady, in one pool with B: C relaxes in 0.00192, against a horizon of 10. No longer needed: B. Reactions that go: r1. Reactions with a new meaning: r2 (B_pool -&gt; D). New variables: B_pool for B + C. New parameters: k_r2 = c * b / (c + b).</li>
    <li>D is taken as quasi-steady, in one pool with B_pool: D relaxes in 0.00785, against a horizon of 10. Reactions that go: r2. Reactions with a new meaning: r3 (B_pool -&gt; E). Species with a new meaning: B_pool for B + C + D. New parameters: k_r3 = d * c * b / ((c + b) * (d + c * b / (c + b))).</li>
    <li>E is taken as quasi-steady, in one pool with B_pool: E relaxes in 0.0283, against a horizon of 10. Reactions that go: r3. Reactions with a new meaning: r4 (B_pool -&gt; F). Species with a new meaning: B_pool for B + C + D + E. New parameters: k_r4 = e * d * c * b / ((c + b) * (d + c * b / (c + b)) * (e + d * c * b / ((c + b) * (d + c * b / (c + b))))).</li>
    <li>F is taken as quasi-steady, in one pool with B_pool: F relaxes in 0.0983, against a horizon of 10. Reactions that go: r4. Reactions with a new meaning: r5 (B_pool -&gt; P). Species with a new meaning: B_pool for B + C + D + E + F. New parameters: k_r5.</li>
    <li>B_pool is taken as quasi-steady, in one pool with A, although B_pool is not fast: it relaxes in 0.382, against a horizon of 10. No longer needed: A. Reactions that go: r0. Reactions with a new meaning: r5 (A_pool -&gt; P). New variables: A_pool for A + B + C + D + E + F. New parameters: k_r5.</li>
  </ol>
  <h2>New parameters, in the original&apos;s ids (a species stands for its initial value)</h2>
  <ul>
    <li>A_pool = A</li>
    <li>k_r5 = f * e * d * c * b * k / ((c + b) * (d + c * b / (c + b)) * (e + d * c * b / ((c + b) * (d + c * b / (c + b)))) * (f + e * d * c * b / ((c + b) * (d + c * b / (c + b)) * (e + d * c * b / ((c + b) * (d + c * b / (c + b)))))) * (f * e * d * c * b / ((c + b) * (d + c * b / (c + b)) * (e + d * c * b / ((c + b) * (d + c * b / (c + b)))) * (f + e * d * c * b / ((c + b) * (d + c * b / (c + b)) * (e + d * c * b / ((c + b) * (d + c * b / (c + b))))))) + k))</li>
  </ul>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="v" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="P" compartment="v" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="A_pool" name="A + B + C + D + E + F" compartment="v" initialAmount="1" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k_r5" value="0.40440999470415484" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="r5" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A_pool" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="P" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_r5</ci>
              <ci>A_pool</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
