<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="chain_reduced" name="chain (reduced)" metaid="meta_chain_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “chain” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s B within 4%, up to time 12.</p>
  <p>The same holds under these conditions: A=0.5, A=2, high.</p>
  <p>Values may have been refitted, so a definition gives only the value that a fit started from.</p>
  <p>It passes the audit. It may be used for its other species up to time 12 (at worst, A is off by 0.84% of its original&apos;s peak); for its levels from time 48 to 60 (at worst, B is off by under 0.0001% of its original&apos;s scale); and at parameter values that vary by about 20% (20 of 20 random draws stay within 8%). The draws leave out inputs, exponents and thresholds: A.</p>
  <p>This file has the original&apos;s parameters put back, and initial assignments derive the reduced model&apos;s values from them. `X_initial` is the initial value of the original&apos;s `X`, and `r_k` its local parameter `k` of the reaction `r`. The further a value is moved, the less the reduction need hold.</p>
  <p>The reduction removed these, so they have no effect here, whatever they do in the original: X_initial, fast.</p>
  <h2>Steps</h2>
  <ol>
    <li>fast goes to infinity: X lives for 0.025, against a horizon of 12. No longer needed: X. Reactions that go: second. Reactions with a new meaning: first (A -&gt; B).</li>
    <li>The remaining parameters are refitted.</li>
  </ol>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="A_unit">
        <listOfUnits>
          <unit kind="litre" exponent="-1" scale="0" multiplier="1"/>
          <unit kind="mole" exponent="1" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="slow_reduced" value="0.4887447731795389" constant="true"/>
      <parameter id="A_initial" value="1" units="A_unit" constant="true"/>
      <parameter id="X_initial" value="0" units="A_unit" constant="true"/>
      <parameter id="B_initial" value="0" units="A_unit" constant="true"/>
      <parameter id="slow" value="0.5" constant="true"/>
      <parameter id="fast" value="40" constant="true"/>
      <parameter id="slow_reduced_fit_factor" value="0.9774895463590778" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>A_initial</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>B_initial</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="slow_reduced">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <times/>
            <ci>slow</ci>
            <ci>slow_reduced_fit_factor</ci>
          </apply>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="first" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>slow_reduced</ci>
              <ci>A</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
