<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="m_reduced" name="m (reduced)" metaid="meta_m_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “m” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s P within 0.027%, up to time 10.</p>
  <p>It passes the audit. It may be used for its other species up to time 10 (at worst, E is off by 1% of its original&apos;s peak); for its levels from time 40 to 50 (at worst, P is off by under 0.0001% of its original&apos;s scale); and at parameter values that vary by about 20% (16 of 16 random draws stay within 10%).</p>
  <h2>Steps</h2>
  <ol>
    <li>C is taken as quasi-steady, in one pool with B: C relaxes in 0.00192, against a horizon of 10. No longer needed: B. Reactions that go: r1. Reactions with a new meaning: r2 (B_pool -&gt; D). New variables: B_pool for B + C. New parameters: k_r2 = c * b / (c + b).</li>
    <li>D is taken as quasi-steady, in one pool with B_pool: D relaxes in 0.00785, against a horizon of 10. Reactions that go: r2. Reactions with a new meaning: r3 (B_pool -&gt; E). Species with a new meaning: B_pool for B + C + D. New parameters: k_r3 = d * c * b / ((c + b) * (d + c * b / (c + b))).</li>
  </ol>
  <h2>New parameters, in the original&apos;s ids (a species stands for its initial value)</h2>
  <ul>
    <li>B_pool = B</li>
    <li>k_r3 = d * c * b / ((c + b) * (d + c * b / (c + b)))</li>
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
      <species id="A" compartment="v" initialAmount="1" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="E" compartment="v" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="F" compartment="v" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="P" compartment="v" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="B_pool" name="B + C + D" compartment="v" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="0.5" constant="true"/>
      <parameter id="e" value="10" constant="true"/>
      <parameter id="f" value="3" constant="true"/>
      <parameter id="k_r3" value="25.377643504531722" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="r0" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B_pool" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k</ci>
              <ci>A</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r3" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="B_pool" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_r3</ci>
              <ci>B_pool</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r4" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>e</ci>
              <ci>E</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r5" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="P" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>f</ci>
              <ci>F</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
